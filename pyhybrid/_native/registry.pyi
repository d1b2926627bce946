from typing import Literal, TypeAlias

VERSION: str
FORMAT_VERSION: int
MAX_DIM: int
REJECTED: float
MAX_CONSTRAINTS: int
MAX_STATE_BYTES: int

_Kind: TypeAlias = Literal["real", "integer", "flag", "choice", "set"]
_Option: TypeAlias = tuple[str, _Kind, float, float, float, tuple[str, ...], str]

def simd_level() -> str: ...
def method_names() -> list[str]: ...
def find_method(name: str) -> tuple[str, str, list[_Option]] | None: ...
def formula_names() -> list[str]: ...
def find_formula(name: str) -> tuple[str, str, int, int, bool, bool] | None: ...
