/* The games and the update rules, for two players with one variable each.
   tests/site/test_playground_browser.py holds them to gni_lite's. */
/* exported PlaygroundMaths */
"use strict";

const PlaygroundMaths = (() => {
  /** @type {(x: Point, t: number, v: Point) => Point} */
  const move = (x, t, v) => [x[0] + t * v[0], x[1] + t * v[1]];
  /** @type {(M: Matrix, v: Point) => Point} */
  const times = (M, v) => [M[0][0] * v[0] + M[0][1] * v[1], M[1][0] * v[0] + M[1][1] * v[1]];
  /** @type {(i: number, v: Point) => Point} */
  const own = (i, v) => (i === 0 ? [v[0], 0] : [0, v[1]]);
  /** @type {(t: number) => number} */
  const sigmoid = (t) => 1 / (1 + Math.exp(-t));
  /** @type {(t: number) => number} */
  const softplus = (t) => Math.max(t, 0) + Math.log1p(Math.exp(-Math.abs(t)));

  /** @type {(Q: Matrix, r: Point) => Player} */
  const quadratic = (Q, r) => ({
    cost(x) {
      const slope = move(r, 0.5, times(Q, x));
      return x[0] * slope[0] + x[1] * slope[1];
    },
    gradient: (x) => move(r, 1, times(Q, x)),
    hessian: () => Q,
  });

  /** The cost real · softplus(θx₁) + fake · softplus(x₁x₂).
   * @type {(theta: number, real: number, fake: number) => Player} */
  const dirac = (theta, real, fake) => ({
    cost: (x) => (real && real * softplus(theta * x[0])) + fake * softplus(x[0] * x[1]),
    gradient(x) {
      const pull = fake * sigmoid(x[0] * x[1]);
      return [(real && real * theta * sigmoid(theta * x[0])) + pull * x[1], pull * x[0]];
    },
    hessian([a, b]) {
      const s = sigmoid(theta * a);
      const t = sigmoid(a * b);
      const bend = fake * t * (1 - t);
      const mixed = bend * a * b + fake * t;
      return [
        [real * theta ** 2 * s * (1 - s) + bend * b * b, mixed],
        [mixed, bend * a * a],
      ];
    },
  });

  /** @type {Game} */
  const doubleWell = [
    {
      cost: (x) => x[0] * x[0] * ((x[0] * x[0]) / 4 - 0.5) + x[0] * x[1],
      gradient: (x) => [x[0] * (x[0] * x[0] - 1) + x[1], x[0]],
      hessian: (x) => [[3 * x[0] * x[0] - 1, 1], [1, 0]],
    },
    quadratic([[0, 0.1], [0.1, 1]], [0, -0.2]),
  ];

  /** @type {(formula: Formula) => Game} */
  function makeGame(formula) {
    switch (formula.kind) {
      case "quadratic":
        return [quadratic(formula.Q[0], formula.r[0]), quadratic(formula.Q[1], formula.r[1])];
      case "dirac":
        return [dirac(formula.theta, 1, 1), dirac(formula.theta, 0, -1)];
      case "double_well":
        return doubleWell;
    }
  }

  /** @type {(game: Game, x: Point) => Point} */
  const field = (game, x) => [game[0].gradient(x)[0], game[1].gradient(x)[1]];

  /** The GNI function V.
   * @type {(game: Game, x: Point, eta: number) => number} */
  function merit(game, x, eta) {
    const [first, second] = game;
    const F = field(game, x);
    const before = first.cost(x) + second.cost(x);
    return before - first.cost([x[0] - eta * F[0], x[1]]) - second.cost([x[0], x[1] - eta * F[1]]);
  }

  /** @type {(game: Game, x: Point, eta: number) => Point} */
  function meritGradient(game, x, eta) {
    const [first, second] = game.map((player, i) => {
      const here = player.gradient(x);
      const ahead = player.gradient(move(x, -eta, own(i, here)));
      return move(move(here, -1, ahead), eta, times(player.hessian(x), own(i, ahead)));
    });
    return move(first, 1, second);
  }

  /** As in gni_lite/methods.py.
   * @type {Record<string, Rule>} */
  const rules = {
    *gni(game, x, step, eta) {
      for (;;) yield (x = move(x, -step, meritGradient(game, x, eta)));
    },
    *gradient_play(game, x, step) {
      for (;;) yield (x = move(x, -step, field(game, x)));
    },
    *adam(game, x, step) {
      const [beta1, beta2, eps] = [0.9, 0.999, 1e-8];
      const mean = [0, 0];
      const square = [0, 0];
      for (let k = 1; ; k++) {
        const [u, v] = field(game, x).map((slope, i) => {
          mean[i] = beta1 * mean[i] + (1 - beta1) * slope;
          square[i] = beta2 * square[i] + (1 - beta2) * slope ** 2;
          return mean[i] / (Math.sqrt(square[i] / (1 - beta2 ** k)) + eps);
        });
        yield (x = move(x, -step / (1 - beta1 ** k), [u, v]));
      }
    },
    *optimistic(game, x, step) {
      let previous = field(game, x);
      for (;;) {
        const F = field(game, x);
        yield (x = move(x, step, move(previous, -2, F)));
        previous = F;
      }
    },
    *extrapolation(game, x, step) {
      let F = field(game, x);
      for (;;) {
        F = field(game, move(x, -step, F));
        yield (x = move(x, -step, F));
      }
    },
    *extragradient(game, x, step) {
      for (;;) yield (x = move(x, -step, field(game, move(x, -step, field(game, x)))));
    },
  };

  /** Run a method until its budget is spent or its iterates overflow.
   * @type {(game: Game, method: Method, start: Point, step: number, eta: number) => Run} */
  function run(game, method, start, step, eta) {
    const path = [start];
    for (const x of rules[method.name](game, start, step, eta)) {
      if (path.length === method.work.length || !(Math.hypot(...x) < 1e100)) break;
      path.push(x);
    }
    return { method, path, residuals: path.map((x) => Math.hypot(...field(game, x))) };
  }

  return { makeGame, merit, run };
})();
