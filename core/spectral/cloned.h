#pragma once

// Compiles a hot function, with all that it calls, once for each instruction set.
// Sanitizers cannot run the resolvers that choose among clones.
#if defined(__x86_64__) && !defined(WAVEPORT_SANITIZED) && !defined(__clang__)
#define WAVEPORT_CLONED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define WAVEPORT_CLONED
#endif
