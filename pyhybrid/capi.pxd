# The C library for Cython modules; pyhybrid.h documents each name.
#
# The functions are not declared `extern`: Cython fetches them from the module `pyhybrid.capi` at
# import, so a module that cimports them has nothing to link against.

from libc.stdint cimport uint8_t, uint64_t


cdef extern from "pyhybrid.h" nogil:
    ctypedef bint ph_bool "bool"

    const char *PH_VERSION
    const uint64_t PH_MAX_STATE_BYTES
    const uint64_t PH_UNLIMITED

    enum:
        PH_FORMAT_VERSION
        PH_MAX_DIM
        PH_MAX_POP_SIZE
        PH_MAX_CONSTRAINTS
        PH_MAX_RESIDUALS
        PH_MAX_OBJECTIVES
        PH_MAX_FRONT
        PH_MAX_WAITING
        PH_MAX_NOTE_BYTES
        PH_RUN_ONE_GENERATION
        PH_RUN_WHOLE_BATCHES

    ctypedef enum ph_status:
        PH_OK
        PH_STOP_MAX_EVALS
        PH_STOP_MAX_ITER
        PH_STOP_MAX_TIME
        PH_STOP_TARGET
        PH_STOP_PATIENCE
        PH_STOP_EXHAUSTED
        PH_STOP_REQUESTED
        PH_STOP_CONVERGED
        PH_STOP_UNBOUNDED
        PH_STOP_NO_FEASIBLE_POINT
        PH_ERROR_MEMORY
        PH_ERROR_ARGUMENT
        PH_ERROR_BOUNDS
        PH_ERROR_NAME
        PH_ERROR_LIMIT
        PH_ERROR_STARTED
        PH_ERROR_FORMAT
        PH_ERROR_VERSION
        PH_ERROR_DAMAGED

    ctypedef enum ph_option_kind:
        PH_OPTION_REAL
        PH_OPTION_INTEGER
        PH_OPTION_FLAG
        PH_OPTION_CHOICE
        PH_OPTION_SET

    ctypedef enum ph_output_kind:
        PH_OUTPUT_VALUE
        PH_OUTPUT_RESIDUALS
        PH_OUTPUT_OBJECTIVES

    ctypedef enum ph_loss:
        PH_LOSS_LINEAR
        PH_LOSS_SOFT_L1
        PH_LOSS_HUBER
        PH_LOSS_CAUCHY
        PH_LOSS_ARCTAN

    ctypedef enum ph_instrument:
        PH_DIVERSITY
        PH_TAKEOVER
        PH_CROSSOVER_RATE
        PH_MUTATION_RATE
        PH_ALIVE_SHARE

    ctypedef struct ph_method
    ctypedef struct ph_option
    ctypedef struct ph_formula
    ctypedef struct ph_function
    ctypedef struct ph_optimizer

    ctypedef double (*ph_objective)(size_t dim, const double *x, void *data) noexcept
    ctypedef void (*ph_constraints)(
        size_t dim, const double *x, double *values, void *data
    ) noexcept
    ctypedef void (*ph_row_objective)(size_t dim, const double *x, double *row, void *data) noexcept
    ctypedef size_t (*ph_batch_objective)(
        size_t count, size_t dim, size_t stride, const double *points, double *values,
        double *constraints, void *data
    ) noexcept


cdef nogil:
    const char *ph_status_message(ph_status status) noexcept
    const char *ph_version() noexcept
    const char *ph_simd_level() noexcept
    const ph_method *ph_method_at(size_t index) noexcept
    const ph_method *ph_method_find(const char *name) noexcept
    const char *ph_method_name(const ph_method *method) noexcept
    const char *ph_method_summary(const ph_method *method) noexcept
    const ph_option *ph_method_option(const ph_method *method, size_t index) noexcept
    const char *ph_option_name(const ph_option *option) noexcept
    const char *ph_option_summary(const ph_option *option) noexcept
    ph_option_kind ph_option_type(const ph_option *option) noexcept
    double ph_option_default(const ph_option *option) noexcept
    double ph_option_min(const ph_option *option) noexcept
    double ph_option_max(const ph_option *option) noexcept
    const char *ph_option_choice(const ph_option *option, size_t index) noexcept
    const ph_formula *ph_formula_at(size_t index) noexcept
    const ph_formula *ph_formula_find(const char *name) noexcept
    const char *ph_formula_name(const ph_formula *formula) noexcept
    const char *ph_formula_summary(const ph_formula *formula) noexcept
    size_t ph_formula_min_dim(const ph_formula *formula) noexcept
    size_t ph_formula_max_dim(const ph_formula *formula) noexcept
    ph_bool ph_formula_is_noisy(const ph_formula *formula) noexcept
    ph_bool ph_formula_is_negated(const ph_formula *formula) noexcept
    ph_status ph_function_create(
        ph_function **function, const char *name, size_t dim, const uint64_t *shift,
        const uint64_t *rotate, const double *box
    ) noexcept
    void ph_function_destroy(ph_function *function) noexcept
    size_t ph_function_dim(const ph_function *function) noexcept
    void ph_function_bounds(const ph_function *function, double *lower, double *upper) noexcept
    double ph_function_optimum(const ph_function *function, double *x) noexcept
    ph_status ph_function_evaluate(
        const ph_function *function, size_t count, const double *points, double *values,
        uint64_t noise_seed, uint64_t first_index
    ) noexcept
    ph_status ph_minimize(
        ph_objective objective, void *data, size_t dim, const double *lower, const double *upper,
        const char *method, uint64_t max_evals, uint64_t seed, double *x, double *value
    ) noexcept
    ph_status ph_create(
        ph_optimizer **optimizer, const char *method, size_t dim, const double *lower,
        const double *upper, uint64_t seed
    ) noexcept
    void ph_destroy(ph_optimizer *optimizer) noexcept
    const char *ph_error_message(const ph_optimizer *optimizer) noexcept
    ph_status ph_set_option(ph_optimizer *optimizer, const char *name, double value) noexcept
    ph_status ph_set_maximize(ph_optimizer *optimizer, ph_bool maximize) noexcept
    ph_status ph_set_integers(ph_optimizer *optimizer, const uint8_t *is_integer) noexcept
    ph_status ph_set_log_scales(ph_optimizer *optimizer, const uint8_t *is_log) noexcept
    ph_status ph_set_steps(ph_optimizer *optimizer, const double *steps) noexcept
    ph_status ph_set_choices(ph_optimizer *optimizer, const uint8_t *is_choice) noexcept
    ph_status ph_set_residuals(
        ph_optimizer *optimizer, size_t count, ph_loss loss, double f_scale
    ) noexcept
    ph_status ph_set_objectives(
        ph_optimizer *optimizer, size_t count, const uint8_t *maximize
    ) noexcept
    ph_status ph_set_noisy(ph_optimizer *optimizer, ph_bool is_noisy) noexcept
    ph_status ph_set_constraints(
        ph_optimizer *optimizer, size_t inequalities, size_t equalities, double tolerance
    ) noexcept
    ph_status ph_set_start_points(
        ph_optimizer *optimizer, size_t count, const double *points
    ) noexcept
    ph_status ph_set_start_values(
        ph_optimizer *optimizer, size_t count, const double *values, const double *constraints
    ) noexcept
    ph_status ph_start(ph_optimizer *optimizer) noexcept
    ph_status ph_reset(ph_optimizer *optimizer) noexcept
    ph_status ph_set_max_evals(ph_optimizer *optimizer, uint64_t evaluations) noexcept
    ph_status ph_set_max_iter(ph_optimizer *optimizer, uint64_t generations) noexcept
    ph_status ph_set_max_time(ph_optimizer *optimizer, double seconds) noexcept
    ph_status ph_set_target(ph_optimizer *optimizer, double value) noexcept
    ph_status ph_set_patience(ph_optimizer *optimizer, uint64_t evaluations) noexcept
    void ph_request_stop(ph_optimizer *optimizer, ph_bool stop) noexcept
    ph_status ph_stop_reason(const ph_optimizer *optimizer) noexcept
    ph_status ph_ask(ph_optimizer *optimizer, const double **points, size_t *count) noexcept
    ph_status ph_ask_more(
        ph_optimizer *optimizer, size_t wanted, double *points, size_t *count
    ) noexcept
    size_t ph_waiting(const ph_optimizer *optimizer, double *points) noexcept
    ph_status ph_tell(
        ph_optimizer *optimizer, size_t count, const double *points, const double *values,
        const double *constraints
    ) noexcept
    void ph_count_failures(ph_optimizer *optimizer, uint64_t count) noexcept
    double ph_rejected() noexcept
    ph_bool ph_is_rejected(double value) noexcept
    ph_status ph_reject(
        ph_optimizer *optimizer, size_t count, const double *points, const double *constraints
    ) noexcept
    ph_status ph_run(
        ph_optimizer *optimizer, ph_objective objective, ph_constraints constraints, void *data,
        double seconds, unsigned flags
    ) noexcept
    ph_status ph_run_rows(
        ph_optimizer *optimizer, ph_row_objective objective, void *data, double seconds,
        unsigned flags
    ) noexcept
    ph_status ph_run_batches(
        ph_optimizer *optimizer, ph_batch_objective objective, void *data, double seconds,
        unsigned flags
    ) noexcept
    ph_status ph_run_function(
        ph_optimizer *optimizer, const ph_function *function, double seconds, unsigned flags
    ) noexcept
    const ph_method *ph_get_method(const ph_optimizer *optimizer) noexcept
    size_t ph_dim(const ph_optimizer *optimizer) noexcept
    uint64_t ph_seed(const ph_optimizer *optimizer) noexcept
    void ph_bounds(const ph_optimizer *optimizer, double *lower, double *upper) noexcept
    ph_bool ph_is_maximizing(const ph_optimizer *optimizer) noexcept
    ph_bool ph_is_noisy(const ph_optimizer *optimizer) noexcept
    size_t ph_output_count(const ph_optimizer *optimizer) noexcept
    ph_output_kind ph_output_type(const ph_optimizer *optimizer) noexcept
    ph_loss ph_get_loss(const ph_optimizer *optimizer, double *f_scale) noexcept
    ph_bool ph_objective_is_maximized(const ph_optimizer *optimizer, size_t index) noexcept
    size_t ph_inequality_count(const ph_optimizer *optimizer) noexcept
    double ph_constraint_tolerance(const ph_optimizer *optimizer) noexcept
    size_t ph_equality_count(const ph_optimizer *optimizer) noexcept
    uint64_t ph_budget(const ph_optimizer *optimizer) noexcept
    uint64_t ph_evaluations(const ph_optimizer *optimizer) noexcept
    uint64_t ph_failures(const ph_optimizer *optimizer) noexcept
    uint64_t ph_rejections(const ph_optimizer *optimizer) noexcept
    ph_bool ph_met_noise(const ph_optimizer *optimizer) noexcept
    ph_bool ph_saw_finite_value(const ph_optimizer *optimizer) noexcept
    uint64_t ph_generations(const ph_optimizer *optimizer) noexcept
    double ph_best(const ph_optimizer *optimizer, double *x) noexcept
    double ph_best_stderr(const ph_optimizer *optimizer) noexcept
    ph_bool ph_best_outputs(const ph_optimizer *optimizer, double *outputs) noexcept
    ph_bool ph_fit_curvature(
        const ph_optimizer *optimizer, double *x, double *matrix, double *errors
    ) noexcept
    double ph_value_of_residuals(const ph_optimizer *optimizer, const double *residuals) noexcept
    ph_bool ph_moves_in_steps(const ph_optimizer *optimizer, size_t index) noexcept
    void ph_best_constraints(const ph_optimizer *optimizer, double *constraints) noexcept
    double ph_best_violation(const ph_optimizer *optimizer) noexcept
    ph_bool ph_best_is_feasible(const ph_optimizer *optimizer) noexcept
    uint64_t ph_target_evaluation(const ph_optimizer *optimizer) noexcept
    size_t ph_history(
        const ph_optimizer *optimizer, uint64_t *evaluations, uint64_t *generations, double *values
    ) noexcept
    size_t ph_optima(
        const ph_optimizer *optimizer, double *points, double *values, uint64_t *hits
    ) noexcept
    size_t ph_pareto_front(
        const ph_optimizer *optimizer, double *points, double *values, double *constraints
    ) noexcept
    ph_status ph_hypervolume(
        size_t count,
        size_t objectives,
        const double *values,
        const double *reference,
        double *volume,
        double *error,
    ) noexcept
    const char *ph_member_name(const ph_optimizer *optimizer, size_t index) noexcept
    uint64_t ph_member_evaluations(const ph_optimizer *optimizer, size_t index) noexcept
    const char *ph_best_member(const ph_optimizer *optimizer) noexcept
    size_t ph_population(
        const ph_optimizer *optimizer, double *points, double *values, uint8_t *alive
    ) noexcept
    double ph_measure(const ph_optimizer *optimizer, ph_instrument instrument) noexcept
    ph_status ph_save(ph_optimizer *optimizer, void *buffer, size_t capacity, size_t *size) noexcept
    ph_status ph_load(ph_optimizer **optimizer, const void *buffer, size_t size) noexcept
    ph_status ph_set_note(ph_optimizer *optimizer, const void *note, size_t size) noexcept
    const void *ph_note(const ph_optimizer *optimizer, size_t *size) noexcept
    const char *ph_differing_setting(const ph_optimizer *a, const ph_optimizer *b) noexcept
