"""The network, as src/series/network/network.ts runs it. That file says what each layer is for."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.functional import relu, softplus

KEY, WIDE, NARROW = 32, 64, 48
KNOTS = torch.arange(-6, 7) * 0.45
WIDTHS = 5


class Outputs(NamedTuple):
    """By sample and step."""

    families: Tensor
    smoothers: Tensor
    widths: Tensor
    knots: Tensor
    lasting: Tensor
    fading: Tensor
    # By sample: the mean square of the inner layers' outputs, which training keeps from running away.
    activity: Tensor


class Network(nn.Module):
    def __init__(self, facts: int, family: int, step: int, smoothers: int) -> None:
        super().__init__()
        self.count = smoothers
        self.family = nn.Linear(family, 40)
        self.key = nn.Linear(40, KEY)
        self.series = nn.Linear(facts + KEY, WIDE)
        self.context = nn.Linear(WIDE, WIDE + 2)
        self.step = nn.Linear(step, WIDE)
        self.mix = nn.Linear(WIDE, WIDE)
        self.query = nn.Linear(WIDE, KEY + 2 * smoothers + 2)
        self.ahead = nn.Linear(1, KEY)
        self.merit = nn.Linear(KEY, 1)
        self.smoother = nn.Linear(KEY, smoothers)
        self.chosen = nn.Linear(WIDE + KEY + smoothers + 2, NARROW)
        self.spread = nn.Linear(NARROW, NARROW)
        self.out = nn.Linear(NARROW, WIDTHS + len(KNOTS) + 1)
        for layer in (self.query, self.out):
            layer.weight.data *= 0.2
            layer.bias.data *= 0

    def forward(self, facts: Tensor, inputs: Tensor, steps: Tensor, ahead: Tensor) -> Outputs:
        count = self.count
        usual, excess, recent = (inputs[..., i * count : (i + 1) * count] for i in range(3))
        keys = self.key(relu(self.family(inputs)))
        context = self.context(relu(self.series(torch.cat([facts, keys.amax(1)], 1))))
        hidden = relu(context[:, None, :WIDE] + self.step(steps))
        hidden = hidden + relu(self.mix(hidden))
        query, strict, favour, sharp = self.query(hidden).split([KEY, count, count, 2], 2)

        each = relu(keys[:, None] + query[:, :, None] + self.ahead(ahead[..., None]))
        families = (self.merit(each)[..., 0] - 0.5 * softplus(strict) @ excess.transpose(1, 2)).softmax(2)
        errors = 3 * softplus(sharp[..., :1, None]) * usual[:, None] + sharp[..., 1:, None] * recent[:, None]
        smoothers = (self.smoother(each) + favour[:, :, None] - errors).softmax(3)

        joint = families[..., None] * smoothers
        error = joint.flatten(2) @ torch.stack([usual.flatten(1), recent.flatten(1)], 2)
        chosen = torch.cat([hidden, (families[..., None] * each).sum(2), joint.sum(2), error], 2)
        out = self.out(relu(self.spread(relu(self.chosen(chosen)))))
        logs, middle, gaps, lasting = out.split([WIDTHS, 1, len(KNOTS) - 1, 1], 2)
        scaled = torch.tensor([1.0, 1.0, 1.0, 0.0, 0.0])
        widths = (2 * logs - 1 + scaled * error[..., :1]).clamp(-12, 12).exp()
        rises = torch.cat([0 * middle, (0.45 * gaps.clamp(-8, 4).exp()).cumsum(2)], 2)
        knots = middle + rises - rises[..., len(KNOTS) // 2, None]
        fading = (context[:, WIDE:] - torch.tensor([1.0, 5.0])).clamp(-12, 2).exp()
        activity = torch.stack([inner.square().flatten(1).mean(1) for inner in (keys, context, hidden, query)]).sum(0)
        return Outputs(families, smoothers, widths, knots, lasting[..., 0].sigmoid(), fading, activity)
