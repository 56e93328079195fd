#pragma once

// Compiles a hot function, with all that it calls, once for each instruction set.
// Sanitizers cannot run the resolvers that choose among clones, and unoptimised clones of vector code crash.
#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(WAVEPORT_SANITIZED) && !defined(__clang__)
#define WAVEPORT_CLONED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#define WAVEPORT_HAS_AVX512 (__builtin_cpu_supports("x86-64-v4") != 0)
#else
#define WAVEPORT_CLONED
#define WAVEPORT_HAS_AVX512 false
#endif
