"""The papers behind components, presets and suites. Importing this does not import torch.

A component's class lists its papers in the attribute `papers`. The file of an option, a preset or a suite has a comment
`# @paper ...` for each, and a preset's comment `# @name ...` gives its name in its paper.
"""

from composer.citations.reference import Reference, read_references, registry
from composer.citations.used import name_in_paper, papers_of_config, papers_used

__all__ = ["Reference", "name_in_paper", "papers_of_config", "papers_used", "read_references", "registry"]
