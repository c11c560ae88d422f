"""Facts about English words that hold in any library. Names are in lower case and have no accents."""

import re

from bibtui.core.model.datamodel import word_set

SMALL_WORDS = word_set(
    "the and for but nor from with into onto over under via versus about between among through towards "
    "toward without within across against after before during upon than that its their our are not"
)
"""Title case may leave these in lower case."""
GERMAN = word_set("der das und zur zum eine einer eines einem bei auf aus mit dem ueber nach durch")
"""Words that show a text to be German, where every noun has a capital."""
ONLY_ENGLISH = word_set("the of and for with from to using towards by what how is are")
"""Words that show a text to be English."""
ROMANCE = word_set("en la le les des du pour et el los las del para em il di")
COMMON_ENDING = re.compile(
    r"(?:ing|[st]ion|ment|ness|ity|ities|ive|ical|ous|ology|graphy|ism|[ae]nce|ed|ly|able|ysis|ture|ics?)s?\Z"
)

_PLACES = """
    africa america americas antarctica asia australia eurasia europe oceania scandinavia siberia patagonia
    amazonia balkans caribbean mediterranean himalaya himalayas andes alps pyrenees sahara sahel atlantic
    baltic adriatic aegean nile danube rhine yangtze mekong ganges borneo sumatra greenland tibet sicily
    afghanistan albania algeria angola argentina armenia austria azerbaijan bangladesh belarus belgium bhutan
    bolivia bosnia botswana brazil britain bulgaria cambodia cameroon canada colombia congo croatia cuba
    cyprus czechia denmark ecuador egypt england eritrea estonia ethiopia fiji finland france gabon georgia
    germany ghana greece guatemala haiti honduras hungary iceland india indonesia iran iraq ireland israel
    italy jamaica japan jordan kazakhstan kenya korea kosovo kuwait laos latvia lebanon liberia libya
    lithuania luxembourg madagascar malawi malaysia malta mexico moldova mongolia morocco mozambique myanmar
    namibia nepal netherlands nicaragua nigeria norway pakistan palestine panama paraguay peru philippines
    poland portugal qatar romania russia rwanda scotland senegal serbia singapore slovakia slovenia somalia
    spain sudan sweden switzerland syria taiwan tanzania thailand tunisia uganda ukraine uruguay uzbekistan
    venezuela vietnam wales yemen yugoslavia zambia zimbabwe bavaria catalonia quebec ontario alberta
    queensland tasmania alabama alaska arizona california colorado florida hawaii illinois iowa kansas
    louisiana massachusetts michigan minnesota mississippi missouri montana nevada ohio oregon pennsylvania
    texas utah virginia wisconsin amsterdam athens bangkok barcelona beijing berkeley berlin boston brussels
    budapest cairo cambridge chicago copenhagen delhi dublin edinburgh geneva harvard helsinki istanbul
    jerusalem kyoto lisbon london madrid melbourne montreal moscow mumbai munich oslo oxford paris prague
    princeton rome seattle seoul shanghai stanford stockholm sydney tokyo toronto venice vienna warsaw
    washington wuhan zurich jupiter saturn uranus neptune venus
"""
_PEOPLES = """
    african american americans asian australian european europeans scandinavian antarctic nordic slavic celtic
    germanic semitic dravidian indic turkic uralic bantu hispanic afrikaans albanian amharic arabic armenian
    assamese austrian basque belgian bengali bangla brazilian british bulgarian burmese canadian cantonese
    catalan chilean chinese colombian croatian czech danish dutch egyptian english estonian ethiopian filipino
    finnish flemish french gaelic galician georgian german greek gujarati hausa hebrew hindi hungarian
    icelandic indian indonesian iranian irish israeli italian japanese kannada kazakh korean kurdish latin
    latvian lithuanian malay malayalam maltese maori marathi mexican mongolian nepali nigerian norwegian
    pakistani persian farsi peruvian portuguese punjabi quechua romanian russian sanskrit scottish serbian
    sinhala slovak slovene slovenian soviet spanish swahili swedish swiss tagalog taiwanese tamil telugu thai
    tibetan turkish ukrainian urdu uyghur vietnamese welsh yiddish yoruba zulu buddhist buddhism christian
    christianity hindu islam islamic jewish muslim victorian holocene pleistocene miocene cretaceous jurassic
    triassic permian devonian cambrian january february april july september october november december
"""
_EPONYMS = """
    alzheimer aristotle arrhenius banach bayes bayesian bellman bernoulli bessel bloch bohr boltzmann borel
    bose bragg brillouin brownian byzantine cantor carnot cartesian casimir cauchy cayley chebyshev chernoff
    cholesky chomsky clifford compton coriolis coulomb crohn darwin darwinian debye dedekind delaunay
    descartes dijkstra dirac dirichlet doppler einstein erdos euclid euclidean euler eulerian faraday fermat
    fermi feynman fibonacci floquet fokker fourier frechet fredholm fresnel freud frobenius gabor galerkin
    galileo galois gauss gaussian gibbs ginzburg godel gromov grothendieck haar hadamard hamilton hamiltonian
    hartree hausdorff hawkes hebbian hegel heisenberg helmholtz hermite hermitian higgs hilbert hoare hodgkin
    hopf hopfield hubbard hubble huffman huntington ising jaccard jacobi jacobian josephson kalman kant kepler
    keynes keynesian kirchhoff kolmogorov kripke kronecker krylov kullback kutta lagrange lagrangian lanczos
    landau langevin laplace laplacian lebesgue legendre leibler leibniz levenshtein liouville lipschitz
    lorentz lorenz lyapunov mahalanobis majorana markov markovian marx marxist maxwell mendelian minkowski
    nash navier nesterov neumann newtonian noether nyquist pareto parkinson pauli pearson petri planck plato
    poincare poisson rademacher raman ramanujan ramsey rayleigh renyi reynolds riccati ricci riemann
    riemannian runge rydberg schrodinger schur schwarzschild shakespeare shannon shapley sobolev stackelberg
    steiner tarski thompson tikhonov turing viterbi voronoi wasserstein weibull weierstrass weyl wiener wigner
    wittgenstein zipf arabidopsis drosophila escherichia caenorhabditis saccharomyces staphylococcus
"""
_BRANDS = (
    "facebook fortran github google haskell instagram linux microsoft prolog reddit unix wikipedia youtube"
)
NAMES = word_set(_PLACES + _PEOPLES + _EPONYMS + _BRANDS)
"""Words that are names whenever a title gives them a capital."""
ALWAYS_CAPITALISED = word_set(_PLACES + _PEOPLES + _EPONYMS) - word_set(
    "byzantine petri morocco panama japan cantor landau newtonian drosophila arabidopsis coulomb faraday "
    "fermi gauss maxwell poisson bellman jersey mediterranean christian soviet indic hermitian cartesian"
)
"""Those that are wrong without one."""
LIKELY_NAMES = word_set(
    "china chile turkey polish mandarin twitter java python mars arctic pacific amazon roman"
)
"""Words that are mostly names."""
PHRASES = re.compile(
    r"(?:Monte Carlo|United (?:States|Kingdom|Nations)|New (?:York|Zealand|Guinea|Jersey|Orleans)|Hong Kong"
    r"|Sri Lanka|Costa Rica|Puerto Rico|Saudi Arabia|Los Angeles|San (?:Francisco|Diego)|Buenos Aires"
    r"|Middle (?:East|Ages)|(?:European|Soviet) Union|World War|Cold War|Milky Way|Navier-+Stokes"
    r"|Metropolis-+Hastings|Black-+Scholes|Hartree-+Fock|Yang-+Mills|Lie(?= [Aa]lgebra| [Gg]roup)"
    r"|(?:Newton|Green|Moore|Fisher|Bell|Ohm|Hooke|Occam)(?=['’]s))(?![a-z])"
)
"""Names whose words are no names by themselves."""
PHRASE_WORDS = word_set(
    "Carlo States Kingdom Nations York Zealand Guinea Jersey Orleans Kong Lanka Rica Rico Arabia Angeles "
    "Francisco Diego Aires East Ages Union War Way Stokes Hastings Scholes Fock Mills Lie Newton Green Moore "
    "Fisher Bell Ohm Hooke Occam"
)
"""A word of each phrase, by which to find them quickly."""
PEOPLE = frozenset(name for name in word_set(_EPONYMS) if not name.endswith(("ian", "ean")))
BESIDE_PEOPLE = word_set(
    "semi multi anti quasi pseudo post near like free type style aware driven chain optimal efficient space "
    "domain invariant smooth complete filter layer hidden"
)
"""Words that are joined to a person's name by a hyphen, and are no second person."""
BEFORE_PLACE = word_set(
    "north south east west new lake mount cape great central northern southern eastern western"
)
AFTER_PLACE = word_set("ocean sea river islands island peninsula republic empire university")
PLACES = word_set(_PLACES) | word_set("african american asian indian pacific arctic china czech roman")
"""The names that words such as South and Ocean can be part of."""


def is_german(text: str) -> bool:
    """Whether a text has German words and no English ones."""
    words = text.split()
    return not GERMAN.isdisjoint(words) and ONLY_ENGLISH.isdisjoint(map(str.lower, words))
