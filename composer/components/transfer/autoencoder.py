import torch
from torch import Generator
from torch.nn.functional import pad

from composer import Brood, Operator, State
from composer.engine import Sizes
from composer.kernels.indexing import lookup, multiply_by_label
from composer.kernels.shapes import Genes

RIDGE = 1e-5


class Autoencoder(Operator):
    """Maps the donor by the linear map that best takes the source's first population to the receiver's.

    The explicit autoencoder (Feng et al., 2019): W = P Q' (Q Q' + ridge)^-1, without its bias. The columns of P and Q
    are the receiver's and the source's first members, each sorted best first. It is kept as one encoder and one decoder
    for each task, not one matrix for each pair.
    """

    papers = ("feng2019autoencoding",)

    mates = 1

    def bytes_needed(self, sizes: Sizes) -> int:
        """The normal equations of each group, with a row and a column for each gene, and their factors."""
        return 8 * 4 * sizes.groups * (sizes.genes + 1) ** 2

    def start(self, state: State, random: Generator) -> None:
        ranked = lookup(state.members, state.member(state.space.group.unsqueeze(1), state.order))
        self.decoder = (ranked * state.space.real_genes.unsqueeze(1)).double()
        with_ones = pad(self.decoder, (0, 1), value=1.0)
        eye = torch.eye(with_ones.shape[2], dtype=torch.float64, device=with_ones.device)
        self.encoder = torch.linalg.solve(with_ones.mT @ with_ones + RIDGE * eye, with_ones.mT)[:, :-1]

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        code = multiply_by_label(brood.whole().mate_genes(state).double(), self.encoder, brood.source)
        return multiply_by_label(code, self.decoder, brood.group).to(state.space.dtype)
