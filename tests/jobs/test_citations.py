"""The papers that files and classes name, and those that a job records."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import composer
from composer.citations import name_in_paper, papers_used, read_references, registry
from composer.config.header import read_header
from composer.results.manifest import Manifest
from tests.support import ALGOS, CONF, bowl

PACKAGE = Path(composer.__file__).parent


def manifest_of(tmp_path, **keys):
    composer.minimize([bowl(3), bowl(3)], budget=8, pop_size=4, out=tmp_path / "job", **keys)
    return Manifest.read(tmp_path / "job" / "manifest.json")


def test_the_registry_holds_exactly_the_papers_that_are_cited():
    cited = {paper for path in CONF.glob("*/*.yaml") for paper in read_header(path.parent.name, path.stem).papers}
    for path in (PACKAGE / "components").rglob("*.py"):
        for keys in re.findall(r"^    papers = \((.*)\)", path.read_text(encoding="utf-8"), re.MULTILINE):
            cited |= set(re.findall(r'"(.+?)"', keys))
    assert cited == set(registry())


def test_presets_have_distinct_names_and_only_our_own_have_none():
    names = {algo: read_header("algo", algo).name for algo in ALGOS}
    assert [algo for algo, name in names.items() if name is None] == ["medley", "medley2"]
    assert len(set(names.values())) == len(ALGOS) - 1
    assert (names["mmtea_dts"], names["mtea_d_tsd"]) == ("MMTEA-DTS", "MTEA/D-TSD")


@pytest.mark.parametrize(
    ("entry", "short", "kind"),
    [
        ("deb2002nsga2", "Deb et al., 2002", "article"),
        ("xu2021momfia", "Xu and Zhang, 2021", "article"),
        ("lin-mmteadts", "Lin et al.", "misc"),
        ("kumar2021realworld", "Kumar et al., 2021", "article"),
        ({"author": ["Ada King", "Bo Li"], "year": 2030, "booktitle": "CEC"}, "King and Li, 2030", "inproceedings"),
        ("my thesis, chapter 3", "my thesis, chapter 3", "misc"),
    ],
)
def test_a_paper_is_cited_by_surnames_and_year(entry, short, kind):
    (paper,) = read_references(entry)
    assert (paper.short, paper.kind) == (short, kind)
    assert read_references(paper.to_record()) == [paper]


def test_a_job_cites_its_preset_and_the_parts_in_use(tmp_path):
    manifest = manifest_of(tmp_path, algo="mmtea_dts_a3", selection="clonal")
    expected = ["lin-mmteadts", "storn1997de", "deb1996mutation", "gong2008nnia"]
    older = replace(manifest, papers=None, name_in_paper=None)
    for each in (manifest, older):
        assert [paper.key for paper in papers_used(each)] == expected
        assert name_in_paper(each) == "MMTEA-DTS (a=3)"


def test_a_users_papers_stay_with_the_result(tmp_path):
    class Idle(composer.Mutation):
        papers = ({"key": "idle}{", "author": "Ada King", "title": "Doing R&D less"}, 7)

        def apply(self, state, brood, x, random):
            return x

    (tmp_path / "algo").mkdir()
    header = "# @package _global_\n# Mine.\n# @name My GA\n# @paper {author: Bo Li, title: 'Mine: a GA', year: 2030}\n"
    (tmp_path / "algo" / "mine.yaml").write_text(header + "defaults: [nsga2]\n")
    manifest = manifest_of(tmp_path, algo="mine", config_dir=tmp_path, mutation=Idle())
    (tmp_path / "algo" / "mine.yaml").unlink()

    papers = papers_used(manifest)
    assert [paper.short for paper in papers] == ["Li, 2030", "Deb et al., 2002", "Deb and Agrawal, 1995", "King"]
    assert (papers[0].fields["title"], papers[-1].key) == ("Mine: a GA", "idle")
    assert name_in_paper(manifest) == "My GA"
