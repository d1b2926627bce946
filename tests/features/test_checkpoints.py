import errno
import os
import struct
import threading
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from runs import BOX, Recorder, bits, bowl, never, start_script, wait_until

import pyhybrid
from pyhybrid._storage import checkpoint, files

QUICK = {"method": "de", "seed": 1, "max_evals": 300}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


def refuses(path, said, fun=bowl, bounds=BOX, run=pyhybrid.minimize, **changes):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=said):
        run(fun, bounds, checkpoint=path, **QUICK | changes)
    return path.read_bytes() == before


def test_a_run_that_was_killed_ends_on_the_same_bits(path):
    code = """
        import sys, time, pyhybrid, runs
        def slow(x):
            time.sleep(0.05)
            return runs.bowl(x)
        settings = dict(method="de", options={"pop_size": 200}, seed=1, max_evals=900)
        pyhybrid.minimize(slow, runs.BOX, checkpoint=sys.argv[1], **settings)
    """
    with start_script(code, path) as process:
        try:
            wait_until(lambda: path.exists() and pyhybrid.Optimizer.load(path).result.nfev)
        finally:
            process.kill()
    assert pyhybrid.Optimizer.load(path).result.nfev < 200  # within the first batch
    settings = QUICK | {"options": {"pop_size": 200}, "max_evals": 900}
    resumed = pyhybrid.minimize(bowl, BOX, checkpoint=path, **settings)
    assert bits(resumed) == bits(pyhybrid.minimize(bowl, BOX, **settings))


def test_the_same_call_repeats_one_evaluation(path):
    seen = Recorder(at=120, error=OSError())
    with pytest.raises(OSError):
        pyhybrid.minimize(seen, BOX, checkpoint=path, **QUICK)
    seen.at = seen.error = None
    for resumes, budget in enumerate([300, 300, 450], 1):
        result = pyhybrid.minimize(seen, BOX, checkpoint=path, **QUICK | {"max_evals": budget})
        assert len(seen.points) - resumes == result.nfev == budget  # each checks one point
    assert os.listdir(path.parent) == [path.name]


def test_a_stop_by_the_callback_is_not_kept(path):
    pyhybrid.minimize(bowl, BOX, checkpoint=path, callback=lambda state: True, **QUICK)
    resumed = pyhybrid.minimize(bowl, BOX, checkpoint=path, **QUICK)
    assert bits(resumed) == bits(pyhybrid.minimize(bowl, BOX, **QUICK))


def test_no_seed_means_the_stored_one(path):
    first = pyhybrid.minimize(bowl, BOX, checkpoint=path, max_evals=50)
    assert pyhybrid.minimize(bowl, BOX, checkpoint=path, max_evals=90).seed == first.seed


@pytest.mark.parametrize(
    ("said", "changes"),
    [
        ("dimension: 3, not 2", {"bounds": BOX[:2]}),
        ("bounds", {"bounds": BOX[::-1]}),
        ("method: de, not pso", {"method": "pso"}),
        ("direction", {"run": pyhybrid.maximize}),
        ("integrality", {"integrality": True}),
        ("constraints", {"constraints": bowl}),
        ("options", {"options": {"pop_size": 9}}),
        ("x0", {"x0": [1, 1, 1]}),
        ("seed: 1, not 2", {"seed": 2}),
        ("objective", {"fun": lambda x: bowl(x - 1)}),
        ("objective", {"fun": pyhybrid.functions.get("sphere", 3)}),
    ],
)
def test_another_problem_is_refused(path, said, changes):
    pyhybrid.minimize(bowl, BOX, checkpoint=path, **QUICK)
    assert refuses(path, f"differs in its {said}", **changes)


@pytest.mark.parametrize("more", [{}, {"integrality": [1, 0, 0], "constraints": lambda x: -x[1]}])
def test_another_objective_with_the_same_optimum_is_refused(path, method, more):
    settings = QUICK | more | {"method": method, "x0": [1, 1, 1], "checkpoint": path}
    settings |= {"max_evals": None, "max_iter": 1}
    pyhybrid.minimize(bowl, BOX, **settings)
    with pytest.raises(ValueError, match="differs in its objective"):
        pyhybrid.minimize(lambda x: abs(x - 1).sum(), BOX, **settings)
    assert pyhybrid.minimize(Recorder(), BOX, **settings).fun == 0


def shifted(x, by):
    return bowl(x - by)


class Model:
    def __init__(self, by):
        self.data = np.full(3, by)

    def loss(self, x):
        return bowl(x - self.data)


@pytest.mark.parametrize(
    "call",
    [
        lambda by: {"fun": shifted, "args": (int(by),)},
        lambda by: {"fun": partial(shifted, by=[by] * 3)},
        lambda by: {"fun": lambda x: bowl(x - by)},
        lambda by: {"fun": Model(by).loss},
        lambda by: {"fun": bowl, "constraints": lambda x: 2 * by - x[0]},
        lambda by: {"fun": bowl, "constraints": lambda x: [-1, 2 - by - x[0]]},
    ],
    ids=["args", "partial", "closure", "method", "constraint", "relaxed constraint"],
)
def test_the_same_code_on_other_data_is_refused(path, call):
    for _ in range(2):
        pyhybrid.minimize(bounds=BOX, checkpoint=path, **call(0.0), **QUICK)
    assert refuses(path, "differs in its (objective|constraints): ", **call(1.0))


def test_a_changed_data_file_is_refused_with_both_values(path):
    data = path.with_name("load.txt")

    def cost(x):
        return bowl(x) + int(data.read_text())

    data.write_text("5")
    value = pyhybrid.minimize(cost, BOX, checkpoint=path, x0=[1, 1, 1], **QUICK).fun
    data.write_text("8")
    assert refuses(path, r"value 5\.0, and now has 8\.0.*delete the file", cost, x0=[1, 1, 1])
    assert pyhybrid.Optimizer.load(path).result.fun == value


def test_a_resume_is_checked_on_the_workers_and_says_so(path):
    assert "resumed" not in pyhybrid.minimize(bowl, BOX, checkpoint=path, **QUICK).message
    threads = []
    with ThreadPoolExecutor(1) as pool:
        edited = Recorder(lambda x: threads.append(threading.current_thread()) or bowl(x))
        result = pyhybrid.minimize(edited, BOX, checkpoint=path, workers=pool, **QUICK)
    assert (len(threads), threading.current_thread() in threads) == (1, False)
    assert "resumed from 300 evaluations" in result.message


NOISES = {
    "normal": lambda rng, value: value + 0.01 * rng.normal(),
    "relative": lambda rng, value: value * np.exp(0.03 * rng.normal()),
    "heavy tails": lambda rng, value: value + 0.01 * rng.standard_t(2),
    "crashes": lambda rng, value: value if rng.random() < 0.7 else np.nan,
}


@pytest.mark.parametrize("noise", NOISES.values(), ids=NOISES)
def test_a_noisy_objective_resumes_unless_it_has_moved_beyond_its_scatter(tmp_path, noise):
    rng = np.random.default_rng(0)
    for seed in range(10):
        path = tmp_path / str(seed)
        for _ in range(2):
            keywords = QUICK | {"seed": seed, "checkpoint": path}
            pyhybrid.minimize(lambda x: noise(rng, bowl(x)), BOX, **keywords)
        assert refuses(path, "objective", lambda x: noise(rng, bowl(x) + 999), seed=seed)


def test_a_noisy_built_in_function_resumes(path):
    name = next(it for it in pyhybrid.functions.names() if pyhybrid.functions.info(it).noisy)
    f, other = (pyhybrid.functions.get(name, 3, shift=it, box=(-9, 9)) for it in (1, 2))
    for _ in range(2):
        pyhybrid.minimize(f, f.bounds, checkpoint=path, **QUICK)
    assert refuses(path, "differs in its objective", other, f.bounds)


def test_a_point_that_now_fails(path):
    pyhybrid.minimize(bowl, BOX, checkpoint=path, **QUICK)
    assert refuses(path, "now fails with ZeroDivisionError", lambda x: 1 / 0, on_error="skip")
    with pytest.raises(ZeroDivisionError):
        pyhybrid.minimize(lambda x: 1 / 0, BOX, checkpoint=path, **QUICK)
    assert pyhybrid.Optimizer.load(path).result.nfev == 300


def test_a_second_run_in_the_same_process_is_refused(path):
    def start_others(so_far):
        assert refuses(path, "in use by another run")
        with pytest.raises(ValueError, match="in use by another run"):
            pyhybrid.Optimizer(BOX).save(path)
        return True

    assert pyhybrid.minimize(bowl, BOX, checkpoint=path, callback=start_others, **QUICK).nit == 1
    assert pyhybrid.minimize(bowl, BOX, checkpoint=path, **QUICK).nfev == 300


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_a_run_holds_its_file_until_it_is_killed_though_its_child_lives(path):
    code = """
        import os, sys, pyhybrid, runs
        def wait(x):
            if os.fork():
                print(flush=True)
            sys.stdin.read()
            os._exit(0)
        pyhybrid.minimize(wait, runs.BOX, checkpoint=sys.argv[1], method="de", seed=1)
    """
    with start_script(code, path, stdin=-1) as process:
        try:
            process.stdout.readline()
            assert refuses(path, "in use by another run", never)
        finally:
            process.kill()
        process.wait()
        assert pyhybrid.minimize(bowl, BOX, checkpoint=path, **QUICK).nfev == 300
    assert os.listdir(path.parent) == [path.name]


def failing(number):
    def fail(*args):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("mended_at", [200, None])
def test_a_full_disk_does_not_end_the_run(path, monkeypatch, mended_at):
    monkeypatch.setattr(checkpoint, "_INTERVAL", 0)
    monkeypatch.setattr(checkpoint, "_WORK_PER_SAVE", 0)
    fsync, kept = os.fsync, []

    def break_disk(so_far):
        is_full = so_far.nfev < (mended_at or np.inf)
        monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC) if is_full else fsync)
        kept.append(pyhybrid.Optimizer.load(path).result.nfev)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = pyhybrid.minimize(bowl, BOX, checkpoint=path, callback=break_disk, **QUICK)
    assert (result.nfev, kept[1]) == (300, kept[0])
    assert len(caught) == (1 if mended_at else 2) and "No space left" in str(caught[0].message)
    assert pyhybrid.Optimizer.load(path).result.nfev == (300 if mended_at else kept[0])


@pytest.mark.parametrize(
    ("call", "number"),
    [
        ("os.chmod", errno.EPERM),
        ("os.chown", errno.EPERM),
        ("os.fsync", errno.EINVAL),
        ("fcntl.lockf", errno.ENOLCK),
    ],
)
@pytest.mark.skipif(os.name != "posix", reason="POSIX calls")
def test_a_file_system_that_lacks_a_feature_will_do(path, monkeypatch, call, number):
    monkeypatch.setattr(call, failing(number))
    pyhybrid.minimize(bowl, BOX, checkpoint=path, **QUICK)
    assert pyhybrid.Optimizer.load(path).result.nfev == 300


def test_on_windows_a_save_waits_for_a_reader(path, monkeypatch):
    calls = iter([failing(errno.EACCES), os.replace])
    monkeypatch.setattr(files, "IS_WINDOWS", True)
    monkeypatch.setattr(os, "replace", lambda *paths: next(calls)(*paths))
    pyhybrid.Optimizer(BOX).save(path)
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.skipif(os.name != "posix" or os.geteuid(), reason="only root can give a file away")
def test_the_file_keeps_its_owner_and_group(path):
    pyhybrid.Optimizer(BOX, **QUICK).save(path)
    os.chown(path, 1234, 5678)
    pyhybrid.minimize(bowl, BOX, checkpoint=path, **QUICK)
    assert (path.stat().st_uid, path.stat().st_gid) == (1234, 5678)


def test_the_longest_file_name_will_do(tmp_path):
    pyhybrid.minimize(bowl, BOX, checkpoint=tmp_path / ("n" * 255), **QUICK)
    assert os.listdir(tmp_path) == ["n" * 255]


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda saved: b"", "empty"),
        (lambda saved: b"x,y\n1,2\n" * 99, "not a saved pyhybrid run"),
        (lambda saved: saved[:-1], "damaged"),
        (lambda saved: saved + b"\n", "damaged"),
        (lambda saved: saved[:999] + bytes([saved[999] ^ 1]) + saved[1000:], "damaged"),
        (lambda saved: sealed(saved[:8] + b"\xff" + saved[9:-4]), "later release"),
    ],
)
def test_a_damaged_file_is_refused_and_left_alone(path, spoil, said):
    pyhybrid.minimize(bowl, BOX, checkpoint=path, **QUICK)
    path.write_bytes(spoil(path.read_bytes()))
    assert refuses(path, f"{path.name}.*{said}", never)


def test_a_path_that_cannot_be_written_fails_first(path):
    with pytest.raises(FileNotFoundError, match=r"cannot save the run.*missing"):
        pyhybrid.minimize(never, BOX, checkpoint=path / "missing")


def test_a_failed_write_keeps_the_old_file_and_the_real_error(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    def fun(x):
        monkeypatch.setattr(os, "fsync", full)
        raise KeyError

    with pytest.raises(KeyError), pytest.warns(RuntimeWarning, match="No space left"):
        pyhybrid.minimize(fun, BOX, checkpoint=path)
    assert pyhybrid.Optimizer.load(path).result.nfev == 0
    assert os.listdir(path.parent) == [path.name]


def test_the_file_keeps_its_place_its_link_and_its_mode(path, monkeypatch):
    pyhybrid.Optimizer(BOX, **QUICK).save(path)
    path.chmod(0o600)
    monkeypatch.chdir(path.parent)
    os.symlink(path, "link")
    os.mkdir("away")
    away = path.parent / "away"
    pyhybrid.minimize(lambda x: os.chdir(away) or bowl(x), BOX, checkpoint="link", **QUICK)
    assert pyhybrid.Optimizer.load(path).result.nfev == 300
    assert (path.stat().st_mode & 0o777, os.listdir(away)) == (0o600, [])
