"""Fit the head with PyTorch, and give it in the form that `Spotter` reads."""

from collections.abc import Callable

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from models import Samples
from models.spotter import DILATIONS
from models.training.spotter.examples import IGNORED

_WIDTH = 96
_BATCH = 64
_WORD_WEIGHT = 3.0  # steps inside a Mayday are rare


class Head(nn.Module):  # type: ignore[misc]
    def __init__(self, features: int) -> None:
        super().__init__()
        self.entry = nn.Conv1d(features, _WIDTH, 3, stride=2, padding=1)
        self.blocks = nn.ModuleList(nn.Conv1d(_WIDTH, _WIDTH, 5, dilation=d, padding=2 * d) for d in DILATIONS)
        self.exit = nn.Conv1d(_WIDTH, 1, 1)

    def forward(self, features: Tensor) -> Tensor:
        # Dropping whole features for a window keeps the head from leaning on a few that mark a synthetic voice.
        hidden = self.entry(nn.functional.dropout1d(features.transpose(1, 2), 0.15, self.training)).relu()
        for block in self.blocks:
            hidden = hidden + block(nn.functional.dropout1d(hidden, 0.1, self.training)).relu()
        logits: Tensor = self.exit(hidden)[:, 0]
        return logits

    def arrays(self) -> dict[str, Samples]:
        return {name: value.numpy().T for name, value in self.state_dict().items()}


def fit(features: NDArray[np.float16], labels: Samples, epochs: int, seed: int, report: Callable[[str], None]) -> Head:
    torch.set_num_threads(1)  # sums come out the same only in the same order
    torch.manual_seed(seed)
    inputs, targets = torch.from_numpy(features), torch.from_numpy(labels)
    head = Head(features.shape[2])
    optimizer = torch.optim.AdamW(head.parameters(), weight_decay=0.1)
    steps = -(-len(features) // _BATCH)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 2e-3, total_steps=epochs * steps, pct_start=0.15)
    for epoch in range(epochs):
        total = 0.0
        for batch in torch.randperm(len(features)).chunk(steps):
            target = targets[batch]
            weight = (target != IGNORED) * torch.where(target == 1, _WORD_WEIGHT, 1.0)
            logits = head(inputs[batch].float())
            loss = nn.functional.binary_cross_entropy_with_logits(logits, target.clamp(min=0), weight)
            optimizer.zero_grad()
            torch.autograd.backward(loss)
            nn.utils.clip_grad_norm_(head.parameters(), 1.0)
            optimizer.step()
            schedule.step()
            total += loss.item()
        report(f"Epoch {epoch + 1} of {epochs}: loss {total / steps:.4f}")
    head.eval()
    return head
