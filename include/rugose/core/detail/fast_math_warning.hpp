// Our checks on input and convergence rely on NaN and infinity, which some flags tell the compiler to assume away.
#pragma once

// Each compiler gets the form that shows even when it is told that this is a system header.
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#ifdef __clang__
#pragma clang diagnostic push
#pragma clang diagnostic ignored "-Wpedantic"
#pragma clang diagnostic warning "-W#warnings"
#warning "rugose gives wrong results with -ffast-math, -Ofast or -ffinite-math-only"
#pragma clang diagnostic pop
#else
#pragma message("warning: rugose gives wrong results with -ffast-math, -Ofast or -ffinite-math-only")
#endif
#endif
