// Times the class that Faust has written to reverb.h, in calls of 64 at 48 kHz. It prints the least
// seconds of a run, and the energy of the first run's output.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <vector>

#include <faust/dsp/dsp.h>
#include <faust/gui/UI.h>
#include <faust/gui/meta.h>

#include "reverb.h"

int main(int, char **arguments) {
    const int samples = std::atoi(arguments[1]);
    const int runs = std::atoi(arguments[2]);
    std::vector<float> x(samples), left(samples), right(samples);
    for (int n = 0; n < samples; n++) x[n] = std::cos(0.29 * n);
    auto reverb = std::make_unique<mydsp>();
    reverb->init(48000);

    double least = INFINITY;
    double energy = 0;
    for (int run = 0; run < runs; run++) {
        const auto start = std::chrono::steady_clock::now();
        for (int n = 0; n < samples; n += 64) {
            float *inputs[] = {&x[n]};
            float *outputs[] = {&left[n], &right[n]};
            reverb->compute(64, inputs, outputs);
        }
        const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
        least = std::fmin(least, took.count());
        for (int n = 0; n < samples && run == 0; n++) energy += left[n] * left[n] + right[n] * right[n];
    }
    std::printf("%.9g %.9g", least, energy);
}
