import type { Subscriber } from 'rxjs';
import type { Client, Link } from '../client/client.js';
import { Member } from '../client/member.js';
import { reasonOf } from '../errors.js';
import type { Stored } from '../formats.js';
import { clientFor, DEFAULT_SESSION_TIMEOUT } from '../options.js';
import { Bell } from '../pacing.js';
import type { KafkaProcessorOptions } from './kafka-processor.js';
import { changedPartitions, makePlan, type Plan } from './plan.js';
import { Task } from './task.js';

/** One subscription to a processor: a seat in the group, and a task for each partition that comes with it. */
export class Worker {
  private readonly client: Client;
  private readonly link: Link;
  private readonly tasks = new Map<number, Task>();
  private readonly running = new Set<Promise<void>>();
  private readonly bell = new Bell();
  private stopping = false;
  private failure?: { error: unknown };

  constructor(
    private readonly options: KafkaProcessorOptions<unknown, unknown>,
    private readonly subscriber: Subscriber<Stored<unknown>>,
  ) {
    this.client = clientFor(options);
    this.link = this.client.link();
  }

  /** Never rejects. The subscriber hears of the end once the models are saved and the group is left. */
  async run(): Promise<void> {
    const { client, subscriber } = this;
    try {
      const plan = await makePlan(client, this.link, this.options, (stored) => subscriber.next(stored));
      this.link.close();
      if (!this.stopping) await this.serve(plan);
    } catch (error) {
      if (!this.stopping) this.fail(error);
    }
    client.close();
    if (!this.failure) subscriber.complete();
    else if (!subscriber.closed) subscriber.error(this.failure.error);
    else client.report({ type: 'notice', message: `The stop was not clean. ${reasonOf(this.failure.error)}` });
  }

  stop(): void {
    this.stopping = true;
    this.client.hurry();
    this.link.close();
    for (const task of this.tasks.values()) task.end('drain');
    this.bell.ring();
  }

  private async serve(plan: Plan): Promise<void> {
    const { group, from: topic, sessionTimeout = DEFAULT_SESSION_TIMEOUT } = this.options;
    const member: Member = new Member(this.client, {
      ...{ group, topic, sessionTimeout },
      onAssigned: (partitions, { count, unbroken }) => {
        this.release(unbroken ? partitions : []);
        if (count !== plan.input.partitions) this.fail(changedPartitions(topic, count, plan.input.partitions));
        if (this.stopping) return;
        this.client.report({ type: 'assigned', partitions });
        for (const partition of partitions) if (!this.tasks.has(partition)) this.start(plan, partition, member);
      },
    });
    member.run().catch((error: unknown) => this.fail(error));
    while (!this.stopping) await this.bell.wait();
    await Promise.all(this.running);
    await member.leave();
  }

  /** The next owner fences us and goes on from the last commit, so there is nothing to hand over. */
  private release(kept: number[]): void {
    for (const [partition, task] of this.tasks) {
      if (kept.includes(partition)) continue;
      task.end('abandon');
      this.tasks.delete(partition);
    }
  }

  private start(plan: Plan, partition: number, member: Member): void {
    if (this.stopping) return;
    const task = new Task(plan, partition, member);
    const running = task
      .run()
      .catch((error: unknown) => this.fail(error))
      .finally(() => this.running.delete(running));
    this.tasks.set(partition, task);
    this.running.add(running);
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.stop();
  }
}
