package scalar

// The generator of kernels/vec reads its constants from this file, which must
// therefore import nothing.

const (
	// Adding rounder to a number below 2^51 rounds it to an integer, and leaves
	// that integer in the low bits of the sum.
	rounder = 0x1.8p52

	log2e = 0x1.71547652b82fep0
	ln2Hi = 0x1.62e42fefa2p-1 // 40 bits, so its product with any exponent is exact
	ln2Lo = 0x1.9ef35793c7673p-41

	// Beyond these arguments exp has rounded to 0 or +Inf.
	expMin = -746.0
	expMax = 710.0

	sqrtHalf = 0x1.6a09e667f3bcdp-1

	// π/2 in four parts. The first three have 33 bits, so their products with a
	// quadrant number are exact for arguments below trigMax.
	halfPi0   = 0x1.921fb544p0
	halfPi1   = 0x1.0b4611a6p-34
	halfPi2   = 0x1.3198a2ep-69
	halfPi3   = 0x1.b839a252049c1p-104
	trigMax   = 0x1p20
	twoOverPi = 0x1.45f306dc9c883p-1

	// Numbers in double length.
	halfPiHi, halfPiLo                   = 0x1.921fb54442d18p0, 0x1.1a62633145c07p-54
	atanHalfHi, atanHalfLo               = 0x1.dac670561bb4fp-2, 0x1.a2b7f222f65e2p-56
	atanThreeHalvesHi, atanThreeHalvesLo = 0x1.f730bd281f69bp-1, 0x1.007887af0cbbdp-56
	twoThirdsHi, twoThirdsLo             = 0x1.5555555555555p-1, 0x1.5555555555555p-55
)

// Each polynomial interpolates the function named above it at the Chebyshev
// points of its interval. Coefficients run from the constant term up.

// (exp(r) - 1 - r) / r², in r, for |r| ≤ ln(2)/2.
const (
	exp0  = 0.5
	exp1  = 0.1666666666666667
	exp2  = 0.04166666666666667
	exp3  = 0.00833333333332612
	exp4  = 0.0013888888888883737
	exp5  = 0.00019841269874873975
	exp6  = 2.480158732558584e-05
	exp7  = 2.755725533255441e-06
	exp8  = 2.7557273594799413e-07
	exp9  = 2.510524515390137e-08
	exp10 = 2.0914707069612355e-09
)

// (2 atanh(s) - 2s) / s³, in s², for |s| ≤ 3 - 2√2.
const (
	log0 = 0.666666666666667
	log1 = 0.3999999999989945
	log2 = 0.28571428626001427
	log3 = 0.22222211130560726
	log4 = 0.18182889433757515
	log5 = 0.15331711346672997
	log6 = 0.14616576421644387
)

// (sin(r) - r) / r³, in r², for |r| ≤ π/4.
const (
	sin0 = -0.16666666666666666
	sin1 = 0.008333333333333331
	sin2 = -0.0001984126984126506
	sin3 = 2.755731921933466e-06
	sin4 = -2.505210623088241e-08
	sin5 = 1.6058531370931902e-10
	sin6 = -7.586682497157786e-13
)

// (cos(r) - 1 + r²/2) / r⁴, in r², for |r| ≤ π/4.
const (
	cos0 = 0.041666666666666664
	cos1 = -0.0013888888888887395
	cos2 = 2.480158729876295e-05
	cos3 = -2.755731727031051e-07
	cos4 = 2.087614597263508e-09
	cos5 = -1.1382611119025631e-11
)

// (2 atanh(s) - 2s - 2s³/3) / s⁵, in s², for |s| ≤ 3 - 2√2.
const (
	pow0 = 0.4
	pow1 = 0.28571428571429364
	pow2 = 0.22222222221655907
	pow3 = 0.181818183353876
	pow4 = 0.15384594963074136
	pow5 = 0.13334804663624336
	pow6 = 0.11706237148816372
	pow7 = 0.11723170160799075
)

// (atan(t) - t) / t³, in t², for |t| ≤ 7/16.
const (
	atan0  = -0.3333333333333333
	atan1  = 0.19999999999999407
	atan2  = -0.1428571428556615
	atan3  = 0.11111111096587765
	atan4  = -0.09090908353049669
	atan5  = 0.0769228548876496
	atan6  = -0.06666240859375808
	atan7  = 0.0587693549653035
	atan8  = -0.05216607416783708
	atan9  = 0.044919637149159995
	atan10 = -0.033121323310643644
	atan11 = 0.01476642155379467
)

// (tanh(x) - x) / x³, in x², for |x| ≤ 5/8.
const (
	tanh0  = -0.3333333333333333
	tanh1  = 0.13333333333333042
	tanh2  = -0.05396825396789636
	tanh3  = 0.02186948851898143
	tanh4  = -0.008863235102653483
	tanh5  = 0.0035921217436959856
	tanh6  = -0.0014557753532096296
	tanh7  = 0.0005896603606552671
	tanh8  = -0.0002375896885211701
	tanh9  = 9.256923588512033e-05
	tanh10 = -3.119892666773487e-05
	tanh11 = 6.484104982405479e-06
)
