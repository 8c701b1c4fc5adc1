"""Fits the network to the samples that write-samples.ts made. Usage: fit.py OUT.json EPOCHS FOLDER..."""

import json
import sys
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from network import KNOTS, Network, Outputs
from torch import Tensor

BATCH, GROUPS, RATE = 256, 2, 3.5e-3
# Noise on the facts and on each family's inputs, so that the network can't lean on what only made-up series show.
BLUR = 0.1, 0.015
LEVELS = torch.special.ndtr(KNOTS)
MASS = (-KNOTS * KNOTS / 2).softmax(0)
# A tail's pinball loss is small however wrong it is, so the tails are weighed up.
EMPHASIS = (KNOTS * KNOTS / 8).softmax(0)

Layout = dict[str, int]


class Batch(NamedTuple):
    """As samples.ts writes it. Values are measured from the latest one, in the least usual error."""

    facts: Tensor
    inputs: Tensor
    steps: Tensor
    ahead: Tensor
    forecasts: Tensor
    zero: Tensor
    never_negative: Tensor
    per_size: Tensor
    ticks: Tensor
    rhythm: Tensor
    actual: Tensor


def width_of(layout: Layout, families: int) -> int:
    step = layout["step"] + 3 + families * (1 + layout["smoothers"])
    return layout["facts"] + families * layout["family"] + 3 + layout["steps"] * step


def unpack(rows: Tensor, layout: Layout, families: int) -> Batch:
    size, step = len(rows), layout["step"]
    head = [layout["facts"], families * layout["family"], 1, 1, 1]
    facts, inputs, zero, never_negative, per_size, rest = rows.split([*head, rows.shape[1] - sum(head)], 1)
    rest = rest.reshape(size, layout["steps"], -1)
    each = rest[..., step + 3 :].reshape(size, layout["steps"], families, -1)
    ticks, rhythm, actual = rest[..., step : step + 3].unbind(2)
    told = (facts, inputs.reshape(size, families, -1), rest[..., :step], each[..., 0])
    return Batch(*told, each[..., 1:], zero, never_negative, per_size, ticks, rhythm, actual)


def quantiles_of(out: Outputs, batch: Batch) -> Tensor:
    """By sample, step and knot, as src/series/project.ts works them out."""
    own = (out.smoothers * batch.forecasts).sum(3)
    centre = (out.families * own).sum(2)
    between = (out.families * (own - centre[..., None]).abs()).sum(2)
    within = (out.families * (out.smoothers * (batch.forecasts - own[..., None]).abs()).sum(3)).sum(2)
    size = ((centre - batch.zero).abs() * batch.per_size).clamp(max=30)
    parts = torch.stack([torch.ones_like(centre), batch.rhythm, size, between, within], 2)
    return centre[..., None] + (out.widths * parts).sum(2, keepdim=True) * out.knots


def dependence_loss(out: Outputs, batch: Batch, errors: Tensor, seen: Tensor) -> Tensor:
    """How unlikely each pair of standardised errors is, given the correlation that the network expects of it."""
    first, second = torch.triu_indices(errors.shape[1], errors.shape[1], 1)
    near, far = batch.ticks[:, first], batch.ticks[:, second]
    distance = out.fading[:, :1] * (far / near).log().abs() + out.fading[:, 1:] * (far - near).abs()
    correlation = 0.98 * (out.lasting[:, first] * out.lasting[:, second] + 1e-6).sqrt() * (-distance).exp()
    a, b, rest = errors[:, first], errors[:, second], 1 - correlation * correlation
    # As Student's t has it, so that one jump between two steps doesn't outweigh all else.
    losses = rest.log() + 8 * torch.log1p((a * a + b * b - 2 * correlation * a * b) / rest / 5)
    # Near pairs are few among those drawn, and decide how many chances a limit has of being crossed.
    emphasis = 4 * (far - near).abs().clamp(min=1) ** -0.7
    return (losses * emphasis * (seen[:, first] & seen[:, second] & (near != far))).mean(1)


def loss_of(network: Network, batch: Batch) -> tuple[Tensor, Tensor]:
    """By sample: the loss to descend, and the logarithm of the plain pinball loss, to report."""
    facts, inputs = (told + size * torch.randn_like(told) for told, size in zip(batch[:2], BLUR, strict=True))
    out = network(facts, inputs, batch.steps, batch.ahead)
    quantiles = quantiles_of(out, batch)
    seen, actual = batch.actual.isfinite(), batch.actual.nan_to_num()
    floor = torch.where(batch.never_negative > 0, batch.zero, -1e30)[..., None]
    miss = actual[..., None] - quantiles
    # A quantile below the floor is right if the value lies on it.
    counts = (actual[..., None] > floor + 1e-4) | (quantiles > floor)
    pinball = (torch.maximum(LEVELS * miss, (LEVELS - 1) * miss) * counts * EMPHASIS).sum(2) * seen
    bounded = torch.maximum(quantiles.detach(), floor)
    mean = (bounded * MASS).sum(2)
    deviation = ((bounded - mean[..., None]).square() * MASS).sum(2).sqrt() + 0.1
    # Each series counts the same, whatever its errors. A step's own spread has only half the say in that.
    spread = ((bounded - mean[..., None]).abs() * MASS).sum(2) + 0.1
    scale = (spread * spread.log().mean(1, keepdim=True).exp()).sqrt()
    loss = (30 * torch.log1p(pinball / scale / 6)).mean(1)
    errors = ((actual - mean) / deviation).clamp(-3, 3)
    loss = loss + 0.08 * dependence_loss(out, batch, errors, seen) + 1e-3 * out.activity
    return loss, (0.02 + pinball.mean(1).detach()).log()


def read(folders: list[Path], layout: Layout) -> dict[int, Tensor]:
    """By their number of families."""
    files: dict[int, list[Path]] = defaultdict(list)
    for file in sorted(file for folder in folders for file in folder.glob("*.f32")):
        files[int(file.name.split("-")[0])].append(file)
    tables = {count: np.concatenate([np.fromfile(file, np.float32) for file in own]) for count, own in files.items()}
    return {count: torch.from_numpy(table.reshape(-1, width_of(layout, count))) for count, table in tables.items()}


def fit(network: Network, samples: dict[int, Tensor], layout: Layout, epochs: float) -> None:
    counts = list(samples)
    sizes = torch.tensor([float(len(samples[count])) for count in counts])
    total = int(epochs * sizes.sum() / BATCH)
    optimiser = torch.optim.AdamW(network.parameters(), RATE, betas=(0.9, 0.98), weight_decay=0.03, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, RATE, total_steps=total, pct_start=0.05)
    bounds, reported = sizes.cumsum(0) / sizes.sum(), []
    for step in range(total):
        optimiser.zero_grad()
        # A batch has samples of a few sizes, from evenly spaced places in the list of them.
        for group in torch.searchsorted(bounds, (torch.rand(1) + torch.arange(GROUPS)) / GROUPS):
            count = counts[min(group, len(counts) - 1)]
            rows = samples[count][torch.randint(len(samples[count]), (BATCH // GROUPS,))]
            loss, figure = loss_of(network, unpack(rows, layout, count))
            loss.mean().backward()
            reported.append(figure.mean().item())
        if torch.nn.utils.clip_grad_norm_(network.parameters(), 3, foreach=True).isfinite():
            optimiser.step()
        schedule.step()
        if (step + 1) % (total // 20) == 0:
            print(f"step {step + 1} of {total}: {np.mean(reported):.4f}", flush=True)
            reported = []


def export(network: Network, samples: dict[int, Tensor], layout: Layout) -> dict[str, object]:
    """Rounds each layer to 12 bits, and gives the layers with the rounded network's answers to a few samples."""
    layers: dict[str, object] = {}
    for name, layer in network.named_children():
        unit = float(f"{max(tensor.abs().max().item() for tensor in layer.parameters()) / 2040:.3g}")
        for tensor in layer.parameters():
            tensor.data = (tensor.data / unit).round() * unit
        table = torch.cat([layer.get_parameter("weight"), layer.get_parameter("bias")[:, None]], 1)
        layers[name] = {"unit": unit, "rows": (table / unit).round().int().tolist()}
    examples = []
    for count in (min(samples), max(samples)):
        batch = unpack(samples[count][20:21], layout, count)
        out = network(batch.facts, batch.inputs, batch.steps, batch.ahead)
        told = {"facts": batch.facts, "inputs": batch.inputs, "steps": batch.steps, "ahead": batch.ahead}
        examples.append({name: tensor[0].tolist() for name, tensor in (told | out._asdict()).items()})
    return {"layers": layers, "examples": examples}


def main(out: str, epochs: str, *folders: str) -> None:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    layout = json.loads((Path(folders[0]) / "layout.json").read_text())
    samples = dict(sorted(read([Path(folder) for folder in folders], layout).items()))
    network = Network(layout["facts"], layout["family"], layout["step"], layout["smoothers"])
    weights = sum(tensor.numel() for tensor in network.parameters())
    print(f"{sum(map(len, samples.values()))} samples, {weights} weights", flush=True)
    fit(network, samples, layout, float(epochs))
    Path(out).write_text(json.dumps(export(network, samples, layout)))


if __name__ == "__main__":
    main(*sys.argv[1:])
