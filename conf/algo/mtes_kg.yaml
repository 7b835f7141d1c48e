# @package _global_
# MTES-KG (Li, Gong and Li, 2024): a CMA-ES for each task, which ranks a few samples from other tasks with its own.
# @name MTES-KG
# @paper li2024mteskg
defaults:
  - override /population: fixed
  - override /source: external_samples
  - override /transfer: knowledge_guided
  - override /variation: cma_es_plain
  - override /mutation: none
  - override /selection: elitist
