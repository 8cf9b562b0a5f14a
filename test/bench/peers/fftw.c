// Welch on cs8 with single-precision FFTW: Hann, 50% overlap, mean and max. Usage: fftw FILE SIZE PASSES
#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef NARROW
// FFTW asks these what the processor has.
int fftwf_have_simd_avx(void) { return 0; }
int fftwf_have_simd_avx2(void) { return 0; }
int fftwf_have_simd_avx512(void) { return 0; }
#endif

int main(int argc, char **argv) {
  FILE *file = argc == 4 ? fopen(argv[1], "rb") : NULL;
  if (!file) return 2;
  const int size = atoi(argv[2]), passes = atoi(argv[3]);
  fseek(file, 0, SEEK_END);
  const long count = ftell(file) / 2;
  signed char *restrict raw = malloc(2 * count);
  rewind(file);
  if (fread(raw, 2, count, file) != (size_t)count) return 1;

  float *restrict taper = fftwf_alloc_real(2 * size), *restrict sum = fftwf_alloc_real(size);
  float *restrict max = fftwf_alloc_real(size);
  float *in = fftwf_alloc_real(2 * size), *out = fftwf_alloc_real(2 * size);
  fftwf_plan plan = fftwf_plan_dft_1d(size, (fftwf_complex *)in, (fftwf_complex *)out, FFTW_FORWARD, FFTW_MEASURE);
#ifdef NARROW
  const char *codelets = fftwf_sprint_plan(plan);
  if (strstr(codelets, "avx") || !strstr(codelets, "sse2")) return fprintf(stderr, "Not of 128 bits: %s\n", codelets), 1;
#endif
  for (int n = 0; n < size; n++) {
    taper[2 * n] = taper[2 * n + 1] = (0.5 - 0.5 * cos(2 * M_PI * n / size)) / sqrt(0.375 * size) / 128;
  }

  long segments = 0;
  const clock_t start = clock();
  for (int pass = 0; pass < passes; pass++) {
    for (int k = 0; k < size; k++) sum[k] = max[k] = 0;
    segments = 0;
    for (long first = 0; first + size <= count; first += size / 2, segments++) {
      for (int n = 0; n < 2 * size; n++) in[n] = raw[2 * first + n] * taper[n];
      fftwf_execute(plan);
      for (int k = 0; k < size; k++) {
        const float power = out[2 * k] * out[2 * k] + out[2 * k + 1] * out[2 * k + 1];
        sum[k] += power;
        max[k] = power > max[k] ? power : max[k];
      }
    }
  }
  const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;

  printf("{\"samplesPerCpuSecond\": %f, \"max\": %g, \"spectrum\": [", passes * count / seconds, max[0]);
  for (int k = 0; k < size; k++) printf("%s%g", k ? "," : "", sum[(k + size / 2) % size] / segments);
  puts("]}");
}
