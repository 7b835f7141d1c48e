from torch import Generator, Tensor

from composer import Brood, Outcome, Source, State
from composer.kernels.dominance import advances
from composer.kernels.indexing import count_by, sum_by
from composer.toolbox import bernoulli, integers, uniform


class ImportShare(Source):
    """Lets a task import a whole generation from all tasks, as often as imports have beaten its best.

    EBS (Liaw and Ting, 2017). With I the children that beat the task's best and E the evaluations, of imported (o) and
    of own children (s), it imports with probability (I_o / E_o) / (I_o / E_o + I_s / E_s). The draws that fall on the
    task itself are copies of its own members.
    """

    papers = ("liaw2017ebs",)

    def start(self, state: State, random: Generator) -> None:
        # For each group: of its own children, and of imported ones.
        self.records = uniform(random, state.space.groups, 2)
        self.evaluations = uniform(random, state.space.groups, 2)

    def probability(self) -> Tensor:
        success = self.records / (self.evaluations + 1e-6)
        return success[:, 1] / (success.sum(1) + 1e-300)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        allowed = state.transfer_enabled and space.tasks > 1
        self.imported = bernoulli(self.probability() * allowed, random, space.groups).index_select(0, brood.group)
        source = space.sibling(brood.group, integers(space.tasks, random, len(brood))).where(self.imported, brood.group)
        return brood.replace(source=source, mutate_only=self.imported & (source == brood.group))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if not len(brood):
            return
        before, cell = outcome.before, 2 * brood.group + self.imported
        record = advances(outcome.f, brood.group, before.f, before.first_front, among=outcome.accepted)
        self.records += sum_by(cell, record.double(), self.records.numel()).view(-1, 2)
        self.evaluations += count_by(cell, self.records.numel()).view(-1, 2)
