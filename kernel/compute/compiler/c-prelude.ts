// The C that stands before the routines: the vector types, the few operations that have no operator,
// and the threads. A processor without a branch of its own here gets the portable one.

export const vectorPrelude = (lanes: number): string => `#define LANES ${lanes}
#include <stdint.h>
typedef int64_t Int;
typedef int Bool;
typedef float Single;
typedef double Real;
typedef char *Address;
typedef double Lanes __attribute__((vector_size(8 * LANES)));
typedef int64_t Mask __attribute__((vector_size(8 * LANES)));
typedef uint64_t Bits __attribute__((vector_size(8 * LANES)));
typedef float Singles __attribute__((vector_size(8 * LANES)));
typedef float Rounded __attribute__((vector_size(4 * LANES)));
typedef float Quad __attribute__((vector_size(16)));
typedef int32_t QuadPicks __attribute__((vector_size(16)));
typedef Real Routine(Address, Int, Int, Address);
#define INLINE static inline __attribute__((always_inline))
#define AT(T, p) (((struct __attribute__((packed, may_alias)) { T v; } *)(p))->v)
#define EACH(x) Lanes r; for (int i = 0; i < LANES; i++) r[i] = x; return r;
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (QuadPicks){__VA_ARGS__})
#endif
#if LANES == 8 && defined(__AVX512DQ__)
#include <immintrin.h>
#define SIGNS(m) _mm512_movepi64_mask((__m512i)(m))
#define X86(name) _mm512_##name
INLINE Lanes blend(Mask m, Lanes a, Lanes b) { return _mm512_mask_blend_pd(SIGNS(m), b, a); }
#elif LANES == 4 && defined(__AVX__)
#include <immintrin.h>
#define SIGNS(m) _mm256_movemask_pd((Lanes)(m))
#define X86(name) _mm256_##name
INLINE Lanes blend(Mask m, Lanes a, Lanes b) { return _mm256_blendv_pd(b, a, (Lanes)m); }
#else
INLINE Lanes blend(Mask m, Lanes a, Lanes b) { return (Lanes)((m & (Mask)a) | (~m & (Mask)b)); }
#endif
#ifdef X86
INLINE Bool anyOf(Mask m) { return SIGNS(m) != 0; }
INLINE Bool allOf(Mask m) { return SIGNS(m) == (1 << LANES) - 1; }
INLINE Lanes minOf(Lanes a, Lanes b) { return X86(min_pd)(b, a); }
INLINE Lanes maxOf(Lanes a, Lanes b) { return X86(max_pd)(b, a); }
INLINE Lanes sqrtOf(Lanes a) { return X86(sqrt_pd)(a); }
INLINE Lanes widened(Rounded a) { return X86(cvtps_pd)(a); }
#else
INLINE Bool anyOf(Mask m) { Int r = 0; for (int i = 0; i < LANES; i++) r |= m[i]; return r != 0; }
INLINE Bool allOf(Mask m) { return !anyOf(~m); }
INLINE Lanes minOf(Lanes a, Lanes b) { return blend((Mask)(b < a), b, a); }
INLINE Lanes maxOf(Lanes a, Lanes b) { return blend((Mask)(a < b), b, a); }
INLINE Lanes sqrtOf(Lanes a) { EACH(__builtin_sqrt(a[i])) }
INLINE Lanes widened(Rounded a) { return __builtin_convertvector(a, Lanes); }
#endif
INLINE Rounded rounded(Lanes a) { return __builtin_convertvector(a, Rounded); }
#if defined(__x86_64__)
#define PAUSE() __builtin_ia32_pause()
#elif defined(__aarch64__)
#define PAUSE() __asm__ volatile("yield")
#else
#define PAUSE()
#endif
`;

/** What only the program with the thread pool needs. The host calls the functions that are not static. */
export const THREAD_PRELUDE = `#include <pthread.h>
#include <stdlib.h>
#include <time.h>
#ifdef __linux__
#include <sys/mman.h>
#endif
static pthread_mutex_t sleepLock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t sleepSignal = PTHREAD_COND_INITIALIZER;
static void sleepWhile(int32_t *word, Int expected, Int nanoseconds) {
  struct timespec until;
  clock_gettime(CLOCK_REALTIME, &until);
  until.tv_sec += (until.tv_nsec + nanoseconds) / 1000000000;
  until.tv_nsec = (until.tv_nsec + nanoseconds) % 1000000000;
  pthread_mutex_lock(&sleepLock);
  if (__atomic_load_n(word, __ATOMIC_SEQ_CST) == expected) {
    if (nanoseconds < 0) pthread_cond_wait(&sleepSignal, &sleepLock);
    else pthread_cond_timedwait(&sleepSignal, &sleepLock, &until);
  }
  pthread_mutex_unlock(&sleepLock);
}
static void wakeSleepers(void) {
  pthread_mutex_lock(&sleepLock);
  pthread_mutex_unlock(&sleepLock);
  pthread_cond_broadcast(&sleepSignal);
}
/* Numbers too small for full precision cost some processors a hundred times as long, so they are
   taken as zero. JavaScript gets its own setting back. */
Real grainbook_call(Routine *routine, Address job, Int first, Int end) {
#ifdef __x86_64__
  unsigned setting = __builtin_ia32_stmxcsr();
  __builtin_ia32_ldmxcsr(setting | 0x8040);
#endif
  Real result = routine(job, first, end, 0);
#ifdef __x86_64__
  __builtin_ia32_ldmxcsr(setting);
#endif
  return result;
}
typedef struct { pthread_t thread; Routine *routine; Address job; Int index; } Thread;
static void *runThread(void *given) {
  Thread *own = given;
  grainbook_call(own->routine, own->job, own->index, 0);
  return 0;
}
Thread *grainbook_start(Routine *routine, Address job, Int index) {
  Thread *own = malloc(sizeof *own);
  if (!own) return 0;
  *own = (Thread){.routine = routine, .job = job, .index = index};
  if (pthread_create(&own->thread, 0, runThread, own) == 0) return own;
  free(own);
  return 0;
}
void grainbook_join(Thread *own) {
  if (own) pthread_join(own->thread, 0);
  free(own);
}
/* Large pages spare most page faults, and most misses in the translation of addresses. */
void grainbook_advise(Address start, Int bytes) {
#ifdef MADV_HUGEPAGE
  Int skipped = -(uintptr_t)start & 4095;
  madvise(start + skipped, (bytes - skipped) & ~4095, MADV_HUGEPAGE);
#endif
}
`;
