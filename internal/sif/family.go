package sif

import (
	"regexp"
	"strings"
)

// series holds the beginnings of the names of CUTEst's near-copies: one model with other data, sizes, bounds or
// scaling. Each word is a family, and "family=A,B" gives it further beginnings. Collections of unrelated problems,
// such as HS, BT, HIMMELB and DENSCHN, are no families.
const series = `
	A0N=A2N,A5N ACOP AIRCRFT ALLINIT ARGL ARWHEAD=ARWHD AUG=AUG2D,AUG3D AVGAS BAML1SP=BA-L BDVALUE=MOREBV BIGGS6=BIGGS3,BIGGS5
	BLOCKQP BLOWEY BOX3=BOX2 BQPGA BRAINPC BRATU=CBRATU BROWNAL BROWNDEN BRYBND=BROYDNBD,SBRYBND,SSBRYBND CATENA CHANDHE
	CHARDIS CHEMRCT CHNROSNB=CHNRS,ERRINR CHWIRUT CLPLATE CONCON=MCONCON CORE COSINE=SCOSINE,SSCOSINE CRESC CURLY=SCURLY
	CVXQP=CVXBQP,NCVXQP,NCVXBQP CYCLOOC DALLAS DANWOOD=DANIWOOD DECONV DEGENLP DEGENQP DEGTRID DEVGLA1 DEVGLA2 DIAGQ=DIAGIQ,DIAGPQ
	DIAMON=DMN DIXCHLN DIXMAAN DQRTIC=QUARTC DRCAV DRUGDIS DTOC1 DUAL=PRIMAL EGGCRATE EIGEN EIGMAX=EIGMIN ELATVIDU EXP2 EXPLIN=EXPQUAD
	FBRAIN FLETCBV=FLETBV,FLETCHBV FLOSP2 FREUROTH=FREURO GAUSS1=GAUSS2,GAUSS3 GRIDNET HAGER HAIFA HAIRY=LOGHAIRY HATFLDA=HATFLDB
	HATFLDD=HATFLDE HEART HIER=HIE13 HILBERT HIMMELP HUESTIS=HUESMMOD,HUES-MOD HYDCAR=HYDC20,METHANB8,METHANL8 HYDROEL INDEF
	INTEGREQ=INTEQNE JNLBRNG JUDGE KISSING KOEBHELB LANCZOS LEUVEN LEVYMON LIPPERT LISWET LSC LUBRIF MEYER3=MGH10
	MINSURF=FMINSRF,FMINSURF,LMINSURF,NLMSURF MISRA1 MOSARQP MPC MSQRT=NONMSQRT MSS NCB20 NET NONCVXU OBSTCL OPTCDEG=OPTCNTRL OPTCTRL
	ORTHREG=ORTHRD,ORTHRG OSBORNE1=OSBORNEA,MGH17 OSBORNE2=OSBORNEB OSCIGRAD=OSCIGRNE OSCIPATH=OSCIPANE PALMER PDE PENALTY1=PENLT1
	PENALTY2=PENLT2 PFIT POROUS PORTFL PORTSQP=PORTSNQP POWERSUM PRICE3 PRICE4 PRODPL QBAND=QPBAND,QPNBAND QBLEND=QPCBLEND,QPNBLEND
	QBOEI=QPCBOEI,QPNBOEI QING QR3D QSTAIR=QPCSTAIR,QPNSTAIR RAYBEND RDW2D READING=SREADIN ROSEPETAL SCW SEMICON=SEMICN,SCOND1
	ROSENBROCK=ROSENBR,RSNBRNE,SROSENBR,GENROSE,EXTROSNB KOWOSB=MGH09 S365 SIMPLLP SINEVAL=SINVALNE SINQUAD SIPOW SISSER SOSQP
	SPARSINE=SPARSQUR SPIN SPMSQRT=SPMSRTLS SSEB STCQP=STNQP STEENBR SYNTHES TABLE TAX TENBARS TORSION=NOBNDTOR TRAIN TRIGON1 TRIGON2
	TRO TRUSPYR TWIRI UBH VANDERM VESUVI WALL WAYSEA1 WAYSEA2 WOOD=CHAINWOO YATP1 YATP2 YFIT ZAMB2`

var (
	familyByBeginning = readSeries()
	// numbered matches the variants of a problem of Hock and Schittkowski, or Boggs and Tolle, such as HS35MOD.
	numbered = regexp.MustCompile(`^(HS|BT)[0-9]+`)
	// luksanVlcek matches the twins with equalities and with inequalities.
	luksanVlcek = regexp.MustCompile(`^LUKVL[EI]([0-9]+)`)
	// otherForm matches the ending of a problem's form as least squares or as equations.
	otherForm = regexp.MustCompile(`(...)(LS|NE)$`)
)

func readSeries() map[string]string {
	families := map[string]string{}
	for _, word := range strings.Fields(series) {
		family, others, _ := strings.Cut(word, "=")
		families[family] = family
		for other := range strings.SplitSeq(others, ",") {
			families[other] = family
		}
	}
	return families
}

// Family returns the name that a CUTEst problem shares with its near-copies, which are not independent evidence
// about a solver. It is spelt as in the catalogue, so that the two sets' copies of one problem count once too.
func Family(name string) string {
	name = strings.ToUpper(name)
	if stem := numbered.FindString(name); stem != "" {
		return stem
	}
	if match := luksanVlcek.FindStringSubmatch(name); match != nil {
		return "lukvl" + match[1]
	}
	for end := len(name); end > 0; end-- {
		if family := familyByBeginning[name[:end]]; family != "" {
			return strings.ToLower(family)
		}
	}
	return strings.ToLower(otherForm.ReplaceAllString(name, "$1"))
}
