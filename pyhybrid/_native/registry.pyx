"""Reads the C library's tables of methods and formulas, and its limits."""

from pyhybrid cimport capi as c

VERSION = c.PH_VERSION.decode()
FORMAT_VERSION = c.PH_FORMAT_VERSION
MAX_DIM = c.PH_MAX_DIM
REJECTED = c.ph_rejected()
MAX_CONSTRAINTS = c.PH_MAX_CONSTRAINTS
MAX_STATE_BYTES = c.PH_MAX_STATE_BYTES

cdef dict KINDS = {
    c.PH_OPTION_REAL: "real",
    c.PH_OPTION_INTEGER: "integer",
    c.PH_OPTION_FLAG: "flag",
    c.PH_OPTION_CHOICE: "choice",
    c.PH_OPTION_SET: "set",
}


def simd_level() -> str:
    return c.ph_simd_level().decode()


cdef bytes c_name(str name):
    """A name as C reads it, where a NUL would otherwise end it early."""
    return name.replace("\0", "?").encode("ascii", "replace")


def method_names() -> list:
    names = []
    while c.ph_method_at(len(names)):
        names.append(c.ph_method_name(c.ph_method_at(len(names))).decode())
    return names


cdef tuple describe_option(const c.ph_option *option):
    choices = []
    while c.ph_option_choice(option, len(choices)):
        choices.append(c.ph_option_choice(option, len(choices)).decode())
    return (
        c.ph_option_name(option).decode(),
        KINDS[c.ph_option_type(option)],
        c.ph_option_default(option),
        c.ph_option_min(option),
        c.ph_option_max(option),
        tuple(choices),
        c.ph_option_summary(option).decode(),
    )


def find_method(name: str):
    """Return a method's own name, summary and options, or None if there is no such method."""
    cdef const c.ph_method *method = c.ph_method_find(c_name(name))
    if not method:
        return None
    options = []
    while c.ph_method_option(method, len(options)):
        options.append(describe_option(c.ph_method_option(method, len(options))))
    return c.ph_method_name(method).decode(), c.ph_method_summary(method).decode(), options


def formula_names() -> list:
    names = []
    while c.ph_formula_at(len(names)):
        names.append(c.ph_formula_name(c.ph_formula_at(len(names))).decode())
    return names


def find_formula(name: str):
    """Return the fields of a `FunctionInfo`, or None if there is no such formula."""
    cdef const c.ph_formula *formula = c.ph_formula_find(c_name(name))
    if not formula:
        return None
    return (
        c.ph_formula_name(formula).decode(),
        c.ph_formula_summary(formula).decode(),
        c.ph_formula_min_dim(formula),
        c.ph_formula_max_dim(formula),
        c.ph_formula_is_noisy(formula),
        c.ph_formula_is_negated(formula),
    )
