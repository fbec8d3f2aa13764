"""What a column may be called also works as a flag and as a keyword."""

import json

import pytest
from command_line import run

import rabound_exact as rb
from rabound_exact.bounds.model.spellings import SPELLINGS
from rabound_exact.cli.main import COMMANDS, cli
from rabound_exact.cli.spelled_flags import standard_arguments

OURS = "bound --k 16 --n 300 --mean 2 --ebn0-db 8 --p-prime 0.3 --digits 3 --json"


@pytest.mark.parametrize(
    "theirs",
    [
        "bound -k 16 -n 300 --E_Ka 2 --ebn0 8dB --P1 0.3 --digits 3 --json",
        "bound --M 2^16 -N=300 '--E[Ka]' 2 --EbN0db=8 --p_prime 0.3 --digits 3 --json",
        "bound -B 16 --M 65536 --n 300 --mean 2 --ebn0-db '8 dB' --P1 0.3 --digits=3 --JSON",
    ],
)
def test_flags_in_the_fields_names_give_the_same_result(theirs):
    assert run(theirs).stdout == run(OURS).stdout != ""


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_takes_every_spelling_of_its_parameters(name):
    command = cli.get_command(None, name)
    for option in command.params:
        for spelling in SPELLINGS.get(option.name, ()) if option.opts[0].startswith("--") else ():
            value = [] if option.is_flag else ["7"]
            expected = "=".join([option.opts[0], *value])
            assert standard_arguments(command, [f"--{spelling}", *value]) == [expected]


def test_a_flag_with_an_optional_value_does_not_swallow_the_next_flag():
    command = cli.get_command(None, "ebn0")
    assert standard_arguments(command, ["--converse", "--Ka", "5"]) == ["--ka=5", "--converse=best"]
    assert standard_arguments(command, ["--converse", "fano", "-k", "5"]) == ["--k=5", "--converse", "fano"]


def test_values_that_look_like_flags_stay_values(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("eval p0 -k 8 -n 50 --Ka 2 --ebn0 -3dB --power-fraction 0.5 -o --Ka").exit_code == 0
    assert json.loads((tmp_path / "--Ka").read_text())["inputs"]["ebn0_db"] == "-3"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("floor --k 16 --M 2^17 --n 300 --mean 2", "both give k"),
        ("floor --k 16 -k 17 --n 300 --mean 2", "both give k"),
        ("floor --M 1000 --n 300 --mean 2", "power of two"),
        ("bound -K 16 --n 300", "ka or k"),
        ("floor --k 16 --n 300 --mean 2 --ebn0 4", "does not take --ebn0-db"),
        ("bound --E_Kaa 2", "--mean"),
        ("bound --jsn", "--json"),
        ("bound --E_Ka", "requires an argument"),
        ("bound --real=no", "does not take a value"),
    ],
)
def test_a_doubtful_flag_is_refused(command, cause):
    outcome = run(command)
    assert outcome.exit_code == 2 and cause in outcome.stderr and "--ka" not in outcome.stderr


def test_keywords_in_the_fields_names_give_the_same_result():
    ours = rb.bound(k=16, n=300, ka=2, ebn0_db=8, p_prime="0.3", digits=3)
    assert rb.bound(M=2**16, N=300, Ka=2, EbN0="8 dB", P1="0.3", digits=3) == ours
    assert rb.resolve_inputs("floor_md", {"B": 16, "n": 300, "E_Ka": 2})["mean"] == "2"
    with pytest.raises(rb.InputError, match="both give mean"):
        rb.floor(k=16, n=300, E_Ka=2, mean=3)
    with pytest.raises(rb.InputError, match="did you mean mean"):
        rb.floor(k=16, n=300, E_Kaa=2)
    with pytest.raises(rb.InputError, match="did you mean time_limit"):
        rb.floor(k=16, n=300, mean=2, timelimit=2)
