# One gene, the parent's or a mate's, with noise of any scale or drawn anew.
_target_: composer.components.variation.one_gene.OneGene
finest: 5.0e-5
redraw: 0.2
