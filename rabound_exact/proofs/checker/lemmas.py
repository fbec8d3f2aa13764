"""The classical results that the checker uses without proof, beyond calculus itself."""

STIRLING = "Stirling's series"
GAMMA_TAIL = "the expansions of the incomplete gamma function"
GAMMA_MEDIAN = "the median of the gamma law"
BERRY_ESSEEN = "the Berry-Esseen theorem"
CHERNOFF = "Chernoff's bound"
DUPLICATION = "Legendre's duplication formula"
BINOMIAL_THEOREM = "the binomial theorem"
BINOMIAL_SERIES = "the negative binomial series"
VANDERMONDE = "Vandermonde's identity"
EXPONENTIAL_SERIES = "the exponential series"
LOGARITHMIC_SERIES = "the logarithmic series"
GAUSSIAN_INTEGRAL = "the Gaussian integral"
CRAIG = "Craig's formula"
GAMMA_INTEGRAL = "the Gamma integral"
BETA_INTEGRAL = "the Beta integral"

LEMMAS = (
    STIRLING,
    GAMMA_TAIL,
    GAMMA_MEDIAN,
    BERRY_ESSEEN,
    CHERNOFF,
    DUPLICATION,
    BINOMIAL_THEOREM,
    BINOMIAL_SERIES,
    VANDERMONDE,
    EXPONENTIAL_SERIES,
    LOGARITHMIC_SERIES,
    GAUSSIAN_INTEGRAL,
    CRAIG,
    GAMMA_INTEGRAL,
    BETA_INTEGRAL,
)
