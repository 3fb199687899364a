package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// axis is the rows of z, exp(z) and exp(-z) for one axis of linalg.Axes.
type axis [3]reg.Register

// firstAxis finds the rows of count axes whose size in bytes is given.
func firstAxis(name string, count, size reg.Register) axis {
	z := base(name)
	rise := copyOf(count)
	fall := GP64()
	IMULQ(size, rise)
	LEAQ(Mem{Base: z, Index: rise, Scale: 2}, fall)
	ADDQ(z, rise)
	return axis{z, rise, fall}
}

func (a axis) advance(size Op) {
	for _, row := range a {
		ADDQ(size, row)
	}
}

// pointOn returns the three numbers that x has for an axis.
func pointOn(index, count reg.Register) []reg.VecVirtual {
	at := base("x")
	LEAQ(element(at, index), at)
	z, rise := broadcast(Mem{Base: at}), broadcast(element(at, count))
	LEAQ(element(at, count), at)
	return []reg.VecVirtual{z, rise, broadcast(element(at, count))}
}

// gap returns t, |t| and exp(-|t|) between x and a vector of points.
func (a axis) gap(s span, i int, x []reg.VecVirtual) (t, size, decay reg.VecVirtual) {
	t = s.load(a[0], i)
	size = constant(math.Copysign(0, -1)) // the sign bit, which is cleared from t
	decay = s.load(a[1], i)
	other := s.load(a[2], i)
	VSUBPD(t, x[0], t)
	VANDNPD(t, size, size)
	VMULPD(x[2], decay, decay)
	VMULPD(x[1], other, other)
	VMINPD(other, decay, decay)
	return t, size, decay
}

func addMaterns() {
	begin("addMaterns", "func(dst, variances, x, axes []float64, stride int)")
	count := length("variances")
	stride := inBytes("stride")
	sweep(length("dst"), []int{4, 1}, func(s span) {
		sums := zeros(s.vectors)
		a := firstAxis("axes", count, stride)
		variances := base("variances")
		repeat(count, func(index reg.Register) {
			x := pointOn(index, count)
			variance := broadcast(element(variances, index))
			third := constant(1.0 / 3)
			VMULPD(variance, third, third)
			for i, sum := range sums {
				_, size, decay := a.gap(s, i, x)
				polynomial := target.vector()
				VMOVAPD(size, polynomial)
				VFMADD213PD(variance, third, polynomial)
				VFMADD213PD(variance, size, polynomial)
				VFMADD231PD(polynomial, decay, sum)
			}
			a.advance(stride)
		})
		s.add(sums, constant(1), base("dst"))
	})
	end()
}

func maternMoments() {
	begin("maternMoments", "func(dst, weights, x, axes []float64, stride, count int)")
	dst := base("dst")
	weights := base("weights")
	count := Load(Param("count"), GP64())
	stride := inBytes("stride")
	a := firstAxis("axes", count, stride)
	repeat(count, func(index reg.Register) {
		x := pointOn(index, count)
		sums := zeros(4)
		linears, squares, byScale, byPlace := sums[0], sums[1], sums[2], sums[3]
		sweep(length("weights"), []int{1}, func(s span) {
			t, linear, e := a.gap(s, 0, x)
			VMULPD(s.load(weights, 0), e, e)
			VFMADD213PD(e, e, linear)
			VADDPD(linear, linears, linears)
			VFMADD231PD(linear, t, byPlace)
			VMULPD(t, t, t)
			VFMADD231PD(e, t, squares)
			VFMADD231PD(linear, t, byScale)
		})
		VFMADD231PD(constant(1.0/3), squares, linears)
		for k, sum := range []reg.VecVirtual{linears, byScale, byPlace} {
			VMOVSD(total(sum), Mem{Base: dst, Disp: 8 * k})
		}
		ADDQ(U8(3*8), dst)
		a.advance(stride)
	})
	end()
}
