use sdf_blocks::{
    Add, Complex32, Conjugate, Decibels, DecibelsToGain, FromComplex, Gain, Magnitude, Multiply,
    Offset, Power, Product, Sample, Subtract, Sum, ToComplex,
};

use crate::checker::{Check, Exact, Token};
use crate::naive::map;
use crate::plumbing::ports;

pub fn each<const N: usize>(f: impl Fn([Exact; N]) -> Exact) -> impl Fn(&[Exact]) -> Vec<Exact> {
    move |x| x.as_chunks().0.iter().map(|&firing| f(firing)).collect()
}

pub fn pairs<In: Copy, Out>(x: &[In], y: &mut [Out], fire: impl Fn(In, In) -> Out) {
    y.iter_mut().zip(x.chunks(2)).for_each(|(y, x)| *y = fire(x[0], x[1]));
}

fn check_all<T: Sample + Token>() {
    let term = T::near(Exact::new(0.25, -2.0));
    Check::samples(|| Gain::<T>::new(-1.5), |b, x| b.fire(x))
        .in_graph()
        .against(3e-7, map(|x| x * -1.5));
    Check::samples(|| Offset::new(term), |b, x| b.fire(x))
        .in_graph()
        .against(3e-7, map(|x| x + term.exact()));
    Check::samples(Magnitude::<T>::new, |b, x| b.fire(x))
        .in_graph()
        .against(3e-7, map(|x| x.norm().into()));
    Check::samples(Power::<T>::new, |b, x| b.fire(x))
        .in_graph()
        .against(3e-7, map(|x| x * x.conj()));
    Check::slices(Add::<T>::new, |add, x, y| pairs(x, y, |a, b| add.fire(a, b)))
        .rates(2, 1)
        .against(3e-7, each(|[a, b]| a + b));
    Check::slices(Subtract::<T>::new, |subtract, x, y| pairs(x, y, |a, b| subtract.fire(a, b)))
        .rates(2, 1)
        .against(3e-7, each(|[a, b]| a - b));
    Check::slices(Multiply::<T>::new, |multiply, x, y| pairs(x, y, |a, b| multiply.fire(a, b)))
        .rates(2, 1)
        .against(3e-7, each(|[a, b]| a * b));
    Check::slices(Sum::<T, 3>::new, |b, x, y| b.fire(ports(x).each_ref().map(Vec::as_slice), y))
        .rates(3, 1)
        .against(5e-7, each(|[a, b, c]| a + b + c));
    Check::slices(Product::<T, 3>::new, |b, x, y| {
        b.fire(ports(x).each_ref().map(Vec::as_slice), y)
    })
    .rates(3, 1)
    .against(5e-7, each(|[a, b, c]| a * b * c));
}

#[test]
fn real() {
    check_all::<f32>();
}

#[test]
fn complex() {
    check_all::<Complex32>();
    Check::samples(Conjugate::new, |b, x| b.fire(x)).in_graph().against(0.0, map(|x| x.conj()));
}

#[test]
fn to_and_from_complex() {
    Check::slices(ToComplex::new, |join, x, y| pairs(x, y, |re, im| join.fire(re, im)))
        .rates(2, 1)
        .against(0.0, each(|[re, im]| re + im * Exact::I));
    let split = |block: &mut FromComplex, x: &[Complex32], y: &mut [f32]| {
        y.chunks_mut(2).zip(x).for_each(|(y, &x)| (y[0], y[1]) = block.fire(x));
    };
    Check::slices(FromComplex::new, split)
        .rates(1, 2)
        .against(0.0, |x| x.iter().flat_map(|x| [x.re.into(), x.im.into()]).collect());
}

#[test]
fn decibels() {
    for (decades, tolerance) in [(1.0, 1e-5), (37.0, 7e-5)] {
        Check::samples(Decibels::new, |b, x| b.fire(x))
            .input(|n| 10f64.powf(decades * (n / 4258.0 - 1.0)).into())
            .in_graph()
            .against(tolerance, map(|x| (10.0 * x.re.log10()).into()));
    }
    let level = |x| Decibels::new().fire(x);
    assert_eq!([level(1.0), level(f32::INFINITY)], [0.0, f32::INFINITY]);
    assert!([0.0, -1.0, 1e-44].iter().all(|&x| (level(x) + 379.3).abs() < 0.01));
    assert!(level(f32::NAN).is_nan());
}

#[test]
fn decibels_to_gain() {
    Check::samples(DecibelsToGain::<f32>::new, |b, x| b.fire(x))
        .input(|n| (6.0 - n / 60.0).into())
        .in_graph()
        .against(5e-7, map(|x| 10f64.powf(x.re / 20.0).into()));
    let gain = |x| DecibelsToGain::<f32>::new().fire(x);
    for level in (-5710..7700).map(|tenths| tenths as f32 / 10.0) {
        let error = 20.0 * f64::from(gain(level)).log10() - f64::from(level);
        assert!(error.abs() < 1e-5 + 2e-7 * f64::from(level.abs()), "{level}");
    }
    assert_eq!([0.0, -573.0, f32::NEG_INFINITY].map(gain), [1.0, 0.0, 0.0]);
    assert_eq!([771.0, 1e9, f32::INFINITY].map(gain), [f32::INFINITY; 3]);
    assert!(gain(f32::NAN).is_nan());

    let precise = |x| DecibelsToGain::<f64>::new().fire(x);
    assert!((precise(-60.0) - 1e-3).abs() < 1e-18);
    assert_eq!([0.0, -573.0].map(precise), [1.0, 0.0]);
}
