// The reverb of examples/reverb.rs, for Faust.
import("stdfaust.lib");

samples(len) = int(ceil(len * ma.SR / 44100.0));
// The `~` delays by one sample itself.
comb(len, x) = (\(damped).(x' + 0.84 * damped) : @(len - 1) : *(0.8) : + ~ *(0.2)) ~ _;
line(len, x) = (\(late).(x' + 0.5 * late) : @(len - 1)) ~ _;
allPass(len, x) = line(len, x) - x;

combs = (1116, 1188, 1277, 1356, 1422, 1491, 1557, 1617);
allPasses = (556, 441, 341, 225);
side(more) = _ <: sum(k, 8, comb(samples(ba.take(k + 1, combs) + more)))
    : seq(k, 4, allPass(samples(ba.take(k + 1, allPasses) + more)));

process = *(0.015) <: side(0), side(23);
