# A clock that is cheap enough to read after every evaluation. It ticks every few milliseconds.

cdef extern from * nogil:
    """
    #ifdef _WIN32
    __declspec(dllimport) unsigned long long __stdcall GetTickCount64(void);
    static inline double pyhybrid_coarse_now(void) { return 1e-3 * (double)GetTickCount64(); }
    #else
    #include <time.h>
    static inline double pyhybrid_coarse_now(void)
    {
        struct timespec now;
    #ifdef CLOCK_MONOTONIC_COARSE
        clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    #else
        clock_gettime(CLOCK_MONOTONIC, &now);
    #endif
        return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
    }
    #endif
    """
    double coarse_now "pyhybrid_coarse_now" () noexcept
