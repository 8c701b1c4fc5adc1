// Forecasts one series of a feed, first the short way and then stage by stage.
// Run it with: npx tsx examples/first-pipeline.ts
import {
  emGroupLasso,
  type Forecast,
  lagWindow,
  lambdaChannels,
  predictError,
  simulate,
  slants,
  splineExpand,
  sufficientStats,
} from 'rx-slants';
import { from, last } from 'rxjs';

// Any Observable of records will do. In these, x2 = 0.5 x1(t - 1)² - 0.8 x1(t - 7), plus noise of 0.2.
const rows$ = from([...simulate('stationary', 1000)]);

function report(title: string, { next: [ahead], model }: Forecast): void {
  console.log(title);
  console.log(`  next x2: ${ahead.value.toFixed(2)} (90%: ${ahead.lower?.toFixed(2)} to ${ahead.upper?.toFixed(2)})`);
  for (const { input, lag, shape, strength } of model.terms.slice(0, 2)) {
    console.log(`  driven by ${input} at lag ${lag}: ${shape}, strength ${strength.toFixed(2)}`);
  }
}

// One record comes out for each row that goes in; `last()` keeps the final one.
rows$.pipe(slants({ target: 'x2', lags: 8 }), last()).subscribe((record) => report('slants()', record));

// The same parts, for when you want to set or watch one of them.
rows$
  .pipe(
    lagWindow({ target: 'x2', lags: 8 }),
    splineExpand({ splines: 10, degree: 2 }),
    sufficientStats({ forgetting: 0.998 }),
    emGroupLasso(),
    lambdaChannels(),
    predictError(),
    last(),
  )
  .subscribe((record) => report('The six operators', record));
