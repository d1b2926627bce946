"""A checkpoint's ledger can be read by its documentation, and is enough to go on from."""

import json
import struct
import zlib

import numpy as np
import pytest

import pyhybrid

BOX = [(-4.0, 5.0), (1.0, 9.0), (-6.0, 6.0)]


def read(path):
    saved, records, at = path.read_bytes(), {}, 20
    assert struct.unpack_from("<8sIQ", saved) == (b"PYHYBRID", 2, len(saved))
    assert struct.pack("<I", zlib.crc32(saved[:-4])) == saved[-4:]
    while at < len(saved) - 4:
        name = saved[at + 1 : at + 1 + saved[at]].decode()
        code, count = struct.unpack_from("<cQ", saved, at := at + 1 + len(name))
        records[name] = np.frombuffer(saved, code.decode(), count, at + 9)
        at += 9 + records[name].nbytes
    return records


def write(path, records):
    body = b"".join(
        struct.pack(f"<B{len(name)}scQ", len(name), name.encode(), code, items.size)
        + items.tobytes()
        for name, items in records.items()
        for code in [{"f8": b"d", "u8": b"Q", "u4": b"I", "u1": b"B"}[items.dtype.str[1:]]]
    )
    whole = struct.pack("<8sIQ", b"PYHYBRID", 2, len(body) + 24) + body
    path.write_bytes(whole + struct.pack("<I", zlib.crc32(whole)))


def bowl(x):
    return ((x - 1.3) ** 2).sum(axis=-1)


def test_the_format_is_as_documented(tmp_path):
    path = tmp_path / "run"
    result = pyhybrid.minimize(bowl, BOX, method="de", max_evals=300, seed=1, checkpoint=path)
    records = read(path)
    assert bytes(records["method"]).rstrip(b"\0") == b"de"
    assert list(zip(records["lower"], records["upper"], strict=True)) == BOX
    assert (records["evaluations"][0], records["best.score"][0]) == (300, result.fun)
    assert records["best.x"].tolist() == result.x.tolist()
    assert records["history"][2::3].tolist() == result.history.fun.tolist()
    kept = records["kept"].reshape(-1, 4)
    np.testing.assert_allclose(bowl(kept[:, :3]), kept[:, 3])
    assert "witness" in json.loads(bytes(records["note"]))


CHANGES = {
    "revision": lambda records: records | {"state.revision": records["state.revision"] + 1},
    "layout": lambda records: records | {"state": records["state"][:-8]},
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("singly", [False, True])
@pytest.mark.parametrize("method", pyhybrid.methods())
def test_another_revision_goes_on_from_the_ledger(method, singly, change, tmp_path):
    path = tmp_path / "run"
    old = pyhybrid.Optimizer(BOX, method=method, integrality=[0, 1, 0], max_evals=1500, seed=1)
    while old.result.nfev < 500 or len(old.ask()) < 3:
        old.tell(old.ask(), bowl(old.ask()))
    points = old.ask(5) if singly else old.ask()
    old.tell(points[1:2], bowl(points[1:2]))
    old.save(path)
    write(path, CHANGES[change](read(path)))
    new = pyhybrid.Optimizer.load(path)
    for field in ("x", "fun", "nfev", "nit"):
        np.testing.assert_equal(getattr(new.result, field), getattr(old.result, field))
    assert new.result.history.fun.tolist() == old.result.history.fun.tolist()
    assert new.ask().tolist() == old.ask().tolist()
    while not new.done:
        new.tell(new.ask(), bowl(new.ask()))
    assert new.result.nfev == 1500 and new.result.fun <= old.result.fun


def test_a_front_outlives_its_method(tmp_path):
    path = tmp_path / "run"
    old = pyhybrid.Optimizer(BOX, objectives=2, maximize=[False, True], max_evals=400, seed=1)
    while old.front.nfev < 200:
        old.tell(x := old.ask(), np.column_stack([bowl(x), -bowl(x - 2)]))
    old.save(path)
    write(path, CHANGES["revision"](read(path)))
    new = pyhybrid.Optimizer.load(path).front
    assert len(new) > 5 and new.nfev == old.front.nfev
    assert (new.x.tolist(), new.fun.tolist()) == (old.front.x.tolist(), old.front.fun.tolist())


def test_unknown_records_are_skipped_in_any_order(tmp_path):
    path = tmp_path / "run"
    old = pyhybrid.Optimizer(BOX, seed=1)
    for _ in range(20):
        old.tell(old.ask(), bowl(old.ask()))
    old.save(path)
    write(path, {"later": np.ones(3)} | dict(reversed(read(path).items())))
    new = pyhybrid.Optimizer.load(path)
    for _ in range(20):
        assert new.ask().tolist() == old.ask().tolist()
        for optimizer in (old, new):
            optimizer.tell(optimizer.ask(), bowl(optimizer.ask()))


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("dim", [20, 1000])
def test_a_file_holds_only_what_has_been_used(dim, whole, tmp_path):
    path = tmp_path / "run"
    pyhybrid.minimize(bowl, [(-9, 9)] * dim, integrality=whole, max_evals=3, checkpoint=path)
    assert path.stat().st_size < 20_000 + 100 * 8 * dim
