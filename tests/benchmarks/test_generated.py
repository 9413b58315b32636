"""The benchmarks run from a clone, on cases that it writes itself."""

import sys

from benchmarks import generated, replay


def test_a_benchmark_fills_its_table_from_generated_cases(tmp_path, monkeypatch):
    cases, page = tmp_path / "cases", tmp_path / "page.md"
    page.write_text("<!-- replay -->\n<!-- /replay -->\n")
    monkeypatch.setenv("TAILSWAP_CHANGE_PRICE", "")
    monkeypatch.setattr(sys, "argv", ["generated", str(cases), "--tails", "4", "--seconds", "0.1"])
    generated.main()
    assert {path.name for path in cases.iterdir()} == {
        "aircraft",
        "live",
        "crew",
        "passengers",
        "targets.toml",
    }
    monkeypatch.setattr(sys, "argv", ["replay", str(cases), "--page", str(page)])
    replay.main()
    assert [line.split("|")[2].strip() for line in page.read_text().splitlines() if "| live" in line] == [
        "default",
        "0",
    ]
