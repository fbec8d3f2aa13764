"""Seed faults in the lines that decide a claim, and fail on any that the quick tests miss.

    python tests/mutants/run.py [PART...] [--only TEXT] [--seconds S] [--count]

parts.toml names the code and its tests. harmless/PART.toml lists the survivors that can make no claim false,
each with its reason and as it is printed here: the file, the function, and the line with [old → new]. They
are not run. Any other survivor fails the run, and so does an entry that fits no line, or two.

The tests are collected once. Each mutant then costs a fork, in which its function's code is swapped in
memory, and the cheapest tests that run its line. No source file is changed. An interrupted run resumes from
build/mutants.
"""

import argparse
import gc
import hashlib
import json
import os
import resource
import signal
import subprocess
import sys
import time
import tomllib
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fnmatch import fnmatch
from functools import partial
from importlib import import_module
from itertools import accumulate
from pathlib import Path
from types import CodeType, FunctionType

import coverage
import hypothesis
import pytest
from _pytest.runner import runtestprotocol
from operators import mutants_of

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PACKAGE, PROGRESS = ROOT / "rabound_exact", ROOT / "build" / "mutants"
PARTS = tomllib.loads((HERE / "parts.toml").read_text())
# A mutant that loops or eats memory has been noticed. The limit is on CPU time, so the load does not count.
SLOWDOWN, SPARE_SECONDS, MOST_BYTES = 3, 1, 4 << 30


def key_of(mutant):
    return f"{mutant.path}::{mutant.function}: {mutant.change}"


def harmless(name):
    listed = HERE / "harmless" / f"{name}.toml"
    groups = tomllib.loads(listed.read_text())["survivors"] if listed.exists() else []
    return {key for group in groups if group["reason"].strip() for key in group["mutants"]}


def selection(patterns):
    """The (path, function) pairs of patterns. Those of `FILE` or `FILE::FUNCTION` must name some file."""
    for pattern in patterns:
        files, _, function = pattern.partition("::")
        if not (paths := sorted(PACKAGE.glob(files))):
            raise SystemExit(f"parts.toml: no file matches {files}")
        yield from ((path.relative_to(PACKAGE).as_posix(), function or "*") for path in paths)


def mutants_in(part):
    code, steering = (list(selection(part.get(name, []))) for name in ("code", "steering"))
    for path in dict.fromkeys(path for path, _ in code):

        def is_wanted(function, path=path):
            decides, steers = (
                any(at == path and fnmatch(function, name) for at, name in listed)
                for listed in (code, steering)
            )
            return decides and not steers

        yield from mutants_of(path, (PACKAGE / path).read_text(), is_wanted)


def digest(*paths):
    contents = (path.read_bytes() for path in sorted(set(map(Path, paths))))
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


def codes_in(code):
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


def in_a_fork(work):
    """What `work` passed to its argument, in order, and whether it ended without an exception or a signal."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        try:
            os.dup2(nowhere := os.open(os.devnull, os.O_WRONLY), 1)
            os.dup2(nowhere, 2)
            with open(writer, "w") as pipe:
                work(lambda value: print(json.dumps(value), file=pipe, flush=True))
            os._exit(0)
        finally:
            os._exit(1)
    os.close(writer)
    with open(reader) as pipe:
        told = [json.loads(line) for line in pipe]
    return told, os.waitpid(child, 0)[1] == 0


class Session:
    """A plug-in that takes over pytest's loop, to run the collected tests against each mutant."""

    def __init__(self, name, paths, mutants, most_seconds):
        self.mutants, self.most_seconds, self.survivors = mutants, most_seconds, []
        self.seconds, self.covering = {}, defaultdict(set)
        self.paths = {str(PACKAGE / path) for path in paths}
        self.progress = PROGRESS / f"{name}.jsonl"
        self.passes_alone, self.shares_fixtures = set(), PARTS[name].get("shares_fixtures", False)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self):
        # One failure is enough: the smallest is not needed.
        phases = [hypothesis.Phase.explicit, hypothesis.Phase.generate]
        hypothesis.settings.register_profile("mutants", hypothesis.settings.default, phases=phases)
        hypothesis.settings.load_profile("mutants")

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, call):
        if call.excinfo is not None and not call.excinfo.errisinstance(pytest.skip.Exception):
            os._exit(1)

    def _run(self, names, tell, before_each):
        for name, following in zip(names, [*names[1:], None], strict=True):
            tell(name)
            for cache in self.caches:
                cache.cache_clear()
            before_each(name)
            runtestprotocol(self.tests[name], log=False, nextitem=self.tests.get(following))

    def _measure(self, names, tell):
        """Which lines each test runs, its CPU time, and the modules that the tests import."""
        tracer, starts = coverage.Coverage(data_file=None, include=self.paths, config_file=False), []

        def before_each(name):
            tracer.switch_context(name)
            starts.append(time.process_time())

        tracer.start()
        self._run(names, tell, before_each)
        tracer.stop()
        ends = [*starts[1:], time.process_time()]
        seconds = {name: end - start for name, start, end in zip(names, starts, ends, strict=True)}
        lines = [
            (Path(path).relative_to(PACKAGE).as_posix(), *each)
            for path in self.paths
            for each in tracer.get_data().contexts_by_lineno(path).items()
        ]
        tell({"seconds": seconds, "lines": lines, "modules": list(sys.modules)})

    def _find_live_code(self):
        objects = gc.get_objects()
        self.functions = [
            each for each in objects if type(each) is FunctionType and each.__code__.co_filename in self.paths
        ]
        cached = [each for each in objects if type(each).__name__ == "_lru_cache_wrapper"]
        self.caches = [each for each in cached if each.__module__.startswith(PACKAGE.name)]

    def _measured(self, file):
        """Kept until the test file or the part's code changes."""
        stored = PROGRESS / f"lines-{digest(file, *self.paths)}.json"
        if not stored.exists():
            names = [name for name, test in self.tests.items() if test.path == file]
            told, passed = in_a_fork(partial(self._measure, names))
            if not passed:
                pytest.exit(f"{told[-1]} fails with no mutant", 2)
            stored.with_suffix(".part").write_text(json.dumps(told[-1]))
            stored.with_suffix(".part").replace(stored)
        return json.loads(stored.read_text())

    def _share_fixtures(self):
        """Make each module's fixtures once, with no mutant, or every fork would pay for them."""
        used = (test._fixtureinfo.name2fixturedefs.values() for test in self.tests.values())
        for fixture in {definitions[-1] for each in used for definitions in each}:
            if fixture.scope == "module" and not fixture.argnames:
                fixture.func = partial(lambda value: value, fixture.func())

    def _prepare(self):
        for path in self.paths:
            import_module(
                ".".join(Path(path).relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            )
        self._find_live_code()
        for file in sorted({test.path for test in self.tests.values()}):
            found = self._measured(file)
            self.seconds |= found["seconds"]
            for path, line, names in found["lines"]:
                self.covering[path, line].update(filter(None, names))
            # Here, so that no mutant's fork pays for them.
            for module in found["modules"]:
                with suppress(Exception):
                    import_module(module)
        if self.shares_fixtures:
            self._share_fixtures()
        self._find_live_code()
        gc.freeze()

    def _seed(self, mutant):
        path = str(PACKAGE / mutant.path)
        codes = {
            (code.co_qualname, code.co_firstlineno): code
            for code in codes_in(compile(mutant.source, path, "exec"))
        }
        for function in self.functions:
            old = function.__code__
            if old.co_filename == path and old.co_firstlineno <= mutant.line:
                new = codes.get((old.co_qualname, old.co_firstlineno), old)
                function.__code__ = new if new.co_freevars == old.co_freevars else old

    def _first_failure(self, names, mutant, spare_seconds=SPARE_SECONDS):
        def limit(name):
            signal.setitimer(signal.ITIMER_PROF, SLOWDOWN * self.seconds[name] + spare_seconds)

        def work(tell):
            resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
            if mutant is not None:
                self._seed(mutant)
            self._run(names, tell, limit)

        told, passed = in_a_fork(work)
        if not passed and not told:
            pytest.exit(f"cannot seed {key_of(mutant)}", 2)
        return None if passed else told[-1]

    def _killer_of(self, mutant, favourites):
        """The first test to fail: those that caught this function's other mutants, then the cheapest."""
        covering = {name for line in mutant.lines for name in self.covering[mutant.path, line]}
        others = sorted(covering - favourites, key=self.seconds.get)
        spent = accumulate(map(self.seconds.get, others), initial=0)
        names = sorted(covering & favourites, key=self.seconds.get)
        names += [name for name, before in zip(others, spent, strict=False) if before < self.most_seconds]
        while names and (killer := self._first_failure(names, mutant)):
            if killer in self.passes_alone or not self._first_failure([killer], None):
                self.passes_alone.add(killer)
                return killer
            # It fails anyway: alone it pays for a fixture that another test paid for when it was timed.
            self.seconds[killer] = 2 * self.seconds[killer] + SPARE_SECONDS
            if self.seconds[killer] > 60:
                pytest.exit(f"{killer} fails with no mutant when it runs alone", 2)
        return None

    def _stamp(self, mutant, killer):
        """A verdict stands while the mutated file and the tests that gave it are unchanged."""
        if killer in self.tests:
            return digest(PACKAGE / mutant.path, self.tests[killer].path)
        files = {test.path for test in self.tests.values()}
        return f"{digest(PACKAGE / mutant.path, *files)} {self.most_seconds}"

    def pytest_runtestloop(self, session):
        if session.testsfailed or not session.items:
            pytest.exit("the part's tests cannot be collected", 2)
        self.tests = {item.nodeid: item for item in session.items}
        self.progress.parent.mkdir(parents=True, exist_ok=True)
        favourites = defaultdict(set)
        with self.progress.open("a+", buffering=1) as log:
            log.seek(0)
            known = {key: (killer, stamp) for key, killer, stamp in map(json.loads, log)}
            for mutant in self.mutants:
                # Two lines of one function may read alike.
                key, near = f"{key_of(mutant)} @{mutant.line}", favourites[mutant.path, mutant.function]
                killer, stamp = known.get(key, (None, None))
                if stamp != self._stamp(mutant, killer):
                    if not self.seconds:
                        self._prepare()
                    killer = self._killer_of(mutant, {killer} if killer else near)
                    print(json.dumps([key, killer, self._stamp(mutant, killer)]), file=log)
                near.add(killer)
                if killer is None:
                    self.survivors.append(mutant)
                    print(f"survived, line {mutant.line}: {key_of(mutant)}", flush=True)
        return True


def run_part(name, only, most_seconds, count_only):
    mutants, excused = list(mutants_in(PARTS[name])), harmless(name)
    # Where two lines of a function read alike, one reason must not excuse both.
    lines = Counter(key for key, _ in {(key_of(each), each.line) for each in mutants})
    stale = sorted(key for key in excused if lines[key] != 1)
    for key in stale:
        print(f"harmless/{name}.toml lists what is on {lines[key]} lines, not one: {key}")
    wanted = [each for each in mutants if key_of(each) not in excused and only in key_of(each)]
    session = Session(name, {each.path for each in mutants}, wanted, most_seconds)
    listed = sum(key_of(each) in excused for each in mutants)
    tally = f"{name}: {len(mutants)} mutants, {listed} listed as harmless"
    if count_only:
        print(tally)
        return bool(stale)
    options = [
        "-m",
        "not slow",
        "-qq",
        "--no-summary",
        "--capture=sys",
        "-p",
        "no:cacheprovider",
        "-p",
        "no:xdist",
    ]
    options += ["-p", "no:logging", "--basetemp", str(PROGRESS / f"{name}-files")]
    status = pytest.main([*options, *PARTS[name]["tests"]], plugins=[session])
    if status == pytest.ExitCode.OK:
        print(f"{tally}, {len(session.mutants)} tried, {len(session.survivors)} survived")
    return bool(status or stale or session.survivors)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"Default all: {', '.join(PARTS)}.")
    parser.add_argument("--only", default="", metavar="TEXT", help="Only mutants whose names hold this.")
    parser.add_argument(
        "--seconds", type=float, default=5.0, help="CPU time of the cheapest tests that a mutant meets."
    )
    parser.add_argument("--count", action="store_true", help="Count the mutants, and run no test.")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {min(unknown)}")
    os.chdir(ROOT)
    # This checkout's package, whichever is installed.
    sys.path.insert(0, str(ROOT))
    if len(arguments.parts) == 1:
        return run_part(arguments.parts[0], arguments.only, arguments.seconds, arguments.count)
    # pytest runs once in a process.
    command = [
        sys.executable,
        str(HERE / "run.py"),
        f"--only={arguments.only}",
        f"--seconds={arguments.seconds}",
    ]
    command += ["--count"] if arguments.count else []
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        return any(list(pool.map(lambda part: subprocess.call([*command, part]), arguments.parts or PARTS)))


if __name__ == "__main__":
    sys.exit(main())
