// Command asm writes the AVX2 and FMA kernels of package linalg. It is a module
// of its own, so that avo stays out of the product's dependencies.
package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes = 4

var masks Mem

func main() {
	ConstraintExpr("!noasm")
	masks = GLOBL("masks", RODATA|NOPTR)
	for i := range 2 * lanes {
		DATA(8*i, I64(-1+i/lanes))
	}
	dot()
	addRows()
	gapSums()
	gapMoments()
	exp()
	matern52()
	Generate()
}

func begin(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func end() {
	VZEROUPPER()
	RET()
}

func base(name string) reg.Register   { return Load(Param(name).Base(), GP64()) }
func length(name string) reg.Register { return Load(Param(name).Len(), GP64()) }

// strideBytes loads the parameter stride, which counts elements.
func strideBytes() reg.Register {
	stride := Load(Param("stride"), GP64())
	SHLQ(U8(3), stride)
	return stride
}

func copyOf(r reg.Register) reg.Register {
	c := GP64()
	MOVQ(r, c)
	return c
}

func zeros(n int) []reg.VecVirtual {
	vectors := make([]reg.VecVirtual, n)
	for i := range vectors {
		vectors[i] = YMM()
		VXORPD(vectors[i], vectors[i], vectors[i])
	}
	return vectors
}

func broadcast(from Mem) reg.VecVirtual {
	v := YMM()
	VBROADCASTSD(from, v)
	return v
}

var constants = map[float64]Mem{}

func constant(value float64) reg.VecVirtual {
	if _, ok := constants[value]; !ok {
		constants[value] = ConstData(fmt.Sprint("constant", len(constants)), U64(math.Float64bits(value)))
	}
	return broadcast(constants[value])
}

var labels int

func newLabel() string {
	labels++
	return fmt.Sprint("l", labels)
}

// repeat runs body count times, with the index in a register.
func repeat(count reg.Register, body func(index reg.Register)) {
	top, test, index := newLabel(), newLabel(), GP64()
	XORQ(index, index)
	JMP(LabelRef(test))
	Label(top)
	body(index)
	INCQ(index)
	Label(test)
	CMPQ(index, count)
	JL(LabelRef(top))
}

func element(array, index reg.Register) Mem { return Mem{Base: array, Index: index, Scale: 8} }

// span is some vectors' worth of an array, from an offset. The last of an
// array's spans has a mask for the elements that exist.
type span struct {
	offset  reg.Register
	vectors int
	mask    reg.VecVirtual
}

func (s span) load(array reg.Register, i int) reg.VecVirtual {
	v, from := YMM(), element(array, s.offset).Offset(8*lanes*i)
	if s.mask != nil {
		VMASKMOVPD(from, s.mask, v)
	} else {
		VMOVUPD(from, v)
	}
	return v
}

// store writes the last elements one by one, since a masked store is slow on some processors.
func (s span) store(v reg.VecVirtual, array reg.Register, i int) {
	to := element(array, s.offset).Offset(8 * lanes * i)
	if s.mask == nil {
		VMOVUPD(v, to)
		return
	}
	done, present, high := newLabel(), GP32(), XMM()
	VMOVMSKPD(s.mask, present)
	VMOVSD(v.AsX(), to)
	CMPL(present, U8(1))
	JE(LabelRef(done))
	VMOVHPD(v.AsX(), to.Offset(8))
	CMPL(present, U8(3))
	JE(LabelRef(done))
	VEXTRACTF128(U8(1), v, high)
	VMOVSD(high, to.Offset(16))
	Label(done)
}

// sweep covers n elements with spans of the given numbers of vectors, which end in 1.
func sweep(n reg.Register, widths []int, body func(span)) {
	offset, left := GP64(), copyOf(n)
	XORQ(offset, offset)
	for _, vectors := range widths {
		top, next := newLabel(), newLabel()
		Label(top)
		CMPQ(left, U8(lanes*vectors))
		JL(LabelRef(next))
		body(span{offset: offset, vectors: vectors})
		ADDQ(U8(lanes*vectors), offset)
		SUBQ(U8(lanes*vectors), left)
		JMP(LabelRef(top))
		Label(next)
	}
	done, table, mask := newLabel(), GP64(), YMM()
	NEGQ(left)
	JZ(LabelRef(done))
	LEAQ(masks, table)
	VMOVUPD(element(table, left).Offset(8*lanes), mask)
	body(span{offset, 1, mask})
	Label(done)
}

// total adds up all the lanes of the vectors.
func total(vectors []reg.VecVirtual) reg.VecVirtual {
	for _, v := range vectors[1:] {
		VADDPD(v, vectors[0], vectors[0])
	}
	sum, high := XMM(), XMM()
	VEXTRACTF128(U8(1), vectors[0], high)
	VADDPD(high, vectors[0].AsX(), sum)
	VHADDPD(sum, sum, sum)
	return sum
}
