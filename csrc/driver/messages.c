/* Statuses and failures, in words. */
#include <stdarg.h>
#include <stdio.h>

#include "driver/optimizer.h"

const char *ph_version(void) { return PH_VERSION; }

const char *ph_status_message(ph_status status)
{
    switch (status) {
    case PH_OK:
        return "the run has not ended";
    case PH_STOP_MAX_EVALS:
        return "the budget of evaluations is spent";
    case PH_STOP_MAX_ITER:
        return "the limit on generations is reached";
    case PH_STOP_MAX_TIME:
        return "the time is up";
    case PH_STOP_TARGET:
        return "the target is reached";
    case PH_STOP_PATIENCE:
        return "the best value has stopped improving";
    case PH_STOP_EXHAUSTED:
        return "every point of the box has been scored";
    case PH_STOP_REQUESTED:
        return "the caller stopped the run";
    case PH_STOP_CONVERGED:
        return "the search has converged, and more of it is unlikely to help";
    case PH_STOP_UNBOUNDED:
        return "the value keeps improving without end, so there seems to be no optimum";
    case PH_STOP_NO_FEASIBLE_POINT:
        return "point after point was rejected: the feasible region is empty or too small to hit";
    case PH_ERROR_MEMORY:
        return "there is not enough memory";
    case PH_ERROR_ARGUMENT:
        return "an argument is missing or out of range";
    case PH_ERROR_BOUNDS:
        return "bounds must have low <= high, be finite unless there is a start point, and hold a "
               "whole number where one is needed";
    case PH_ERROR_NAME:
        return "there is no method, option or function of that name";
    case PH_ERROR_LIMIT:
        return "a size is past the library's limit";
    case PH_ERROR_STARTED:
        return "this setting cannot change once the run has started";
    case PH_ERROR_FORMAT:
        return "the data is not a saved pyhybrid run";
    case PH_ERROR_VERSION:
        return "the run was saved by a later release of pyhybrid";
    case PH_ERROR_DAMAGED:
        return "the saved run is damaged: it was cut short or altered";
    }
    return "unknown status";
}

const char *ph_error_message(const ph_optimizer *optimizer) { return optimizer->error; }

ph_status ph_fail(ph_optimizer *optimizer, ph_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(optimizer->error, sizeof optimizer->error, format, arguments);
    va_end(arguments);
    return status;
}
