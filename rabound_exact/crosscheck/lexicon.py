"""What the words beside a table may be about. `unread` holds every remark against these lists."""

import re

from rabound_exact.tables.keys import any_of


def _words(*lists: str) -> re.Pattern[str]:
    """Whole words in any letter case, also in the plural."""
    return re.compile(rf"(?<![^\W\d_])(?:{any_of('|'.join(lists)).pattern})s?(?![^\W\d_])", re.IGNORECASE)


_MONTH = r"((jan|feb)(r?uary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|(sept?|oct|nov|dec)([eo]m?ber)?)\b"
_DAY = r"\b[0-9]{1,2}(st|nd|rd|th|\.)?[- ]"
_SUFFIX = "m|py|ipynb|jl|c|cpp|sh|mat|csv|tsv|txt|dat|log|tex|tikz|pdf|png|fig|json|ya?ml|xlsx?|np[yz]|h5"
_INERT = (
    # Editors' mode lines, Python's warnings, progress bars, and bullets.
    r"^\W*(vim?:|-\*-).*",
    r"\b[a-z]+warning:.*",
    r"[0-9]+%\|.*|^\[ *[0-9]+%\]",
    r"^[-*] |(^|(?<=; ))% |(?<=\]: )%\w+|^real [0-9]+m.*",
    # Addresses and files.
    r"(https?|ftp)://\S+|www\.\S+|(?<!\S)[^\s@]+@\w\S*",
    r"\b(doi|arxiv|isbn|issn|orcid)\W*[\w./()-]+",
    r"(?<!\S)[~.]*/[\w.-]+/\S*|\b[a-z]:\\\S+",
    rf"(?<![\w./-])[\w./-]+\.({_SUFFIX})\b(:[0-9]+)?",
    # Dates and times.
    r"\b([0-9]{4}|[0-9]{1,2})[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?![0-9.])",
    r"\b(19|20)[0-9]{2}(-[01][0-9]|[0-9]{4}([-_t][0-9]+z?)?)\b|'[0-9]{2}\b",
    r"(?<![0-9:])[0-9]{1,2}(:[0-5][0-9]){1,2}([.,][0-9]+)?( ?[-+][0-9]{2}:?[0-9]{2})?(?![0-9:])",
    rf"({_DAY})?\b{_MONTH}\.?([-, ]+[0-9]{{1,4}}\b(?!:)){{1,2}}|{_DAY}{_MONTH}",
    # Versions, hashes, serial numbers and platforms.
    r"\bv[0-9][\w.+-]*|\b[0-9]+(\.[0-9]+){2,}[\w+-]*",
    r"\b(?=[0-9]*[a-df])(?=[a-f]*[0-9])[0-9a-f]{6}[0-9a-f-]*\b",
    r"(?<![\w.,])0[0-9]+\b|#[0-9]+|\b[0-9]+(st|nd|rd|th)\b",
    r"\b(utf|iso|x86|cc[ -]by)[-_ ]?[\w.-]*",
    r"(?<![\w.])(32|64)[- ]bit(?![-\w]| (pay|mess|pack|info|data))",
    # Citations, and the numbers of headings.
    r"(?<=\b(?:of|in|by) )\([0-9]{1,2}\)|(?<=and )\([0-9]{1,2}\)|\((19|20)[0-9]{2}\),",
    r"\bp\. ?[0-9]+|(?<![=:] )(?<![=:])\[[0-9]{1,3}(\]|(?=, [a-z]))",
    r"^(#+ [0-9.]+|[0-9]+\.[0-9]*,?|[0-9]+\))(?= (?-i:[A-Z][a-z]{3})|[^a-z]*, )",
    # Code: slices, formats, and TeX's lengths, colours and layout.
    r"(?<=\w)\([0-9:]*, ?:\)|\(:, ?[0-9:]+\)|\b(u|using) [0-9](:[0-9])+.*|%[-+0-9.]*[defgis]\b",
    r"[0-9.]+ ?(pt|cm|mm|em|ex|in(?! \w)|px|\\[a-z]+(width|height|skip))\b|![0-9.]+",
    r"\\(begin|end)\{[^}]*\}(\[[!\w]*\])?|\\(re)?newcommand\{[^}]*\}\{[^}]*\}|\\d?dagger",
    # Notation: the unit interval, the standard normal law, and the definition of decibels.
    r"\[0, ?1\]|(?<=n\}\()0, ?1\)|(?<=n\()0, ?1\)|\b10 ?[*×]? ?\\?log_?\{?10\b",
    # Logarithms and lines that are no unit of a column.
    r"\b(log(arithmic)?|linear|semilog\w*|log-?log)[- ]([xy][- ]?)?(axis|axes|plot)",
    r"\b(on|use|using|with) (an? )?log(arithmic)?[- ]scale|\b[xy] ?(scale|mode)\W+(log|linear)",
    r"\b(plot\w*|drawn) (on|in|with) (an? )?linear[- ]scale",
    r"\blog-(?!prob|err|pupe|pe\b|eps|val|scal|trans)\w+|^\W*log\W*$",
    r"\blog[ _]?(file|level|output|entry|domain|space|gamma|sum|spaced|book|dir|of)\b",
    r"\b(run|job|lab|simulation|change|console|program|the|see|from|full|debug)[- ]?logs?\b(?![- ]?\w{4})",
    r"\blinear(?= (interp|search|solver|algebra|fit|regress|program|code|grid|spac))",
    r"\breal(?=[- ]?(time|data|run|world))",
)
# Digits and words that, by their form, say nothing of the problem.
INERT = re.compile("|".join(_INERT), re.IGNORECASE)

# Beside one of these, a number in dB, bits or percent is about the computation.
NUMERICS = _words(r"""
    [a-z]{0,3}tol|tolerance|accura\w+|precision|prec|resolution|step|stepsize|spacing|increment|grid|
    bisect\w*|search\w*|bracket\w*|round\w*|within|confidence|ci|converge\w*|uncertainty|truncat\w+|
    prun\w+|cutoff|float\w*|double|arithmetic|mantissa|machine|std|deviation|residual|agree\w*|match\w*|
    discrepancy|better|worse|gain|cost|away|stop\w*|lo|hi|wrote|written|progress|done|faster|slower|
    speedup|cpu|gpu|[xy](lim|min|max)|axis|linux|windows|os|platform|tail|mass""")
# What a number may count or name, with no bearing on a bound.
ELSE = _words(
    # Time and machines.
    r"""
    s|sec|second|ms|min|minute|h|hr|hour|day|week|month|year|time|runtime|walltime|elapsed|duration|took|
    date|timestamp|utc|gmt|cet|am|pm|[kmgt]i?b|[mg]hz|ram|memory|mem|cache|hit|core|ncpu|thread|
    process\w*|proc|worker|(par)?pool|job|task|[pu]id|node|host|hostname|server|cluster|queue|slurm|xeon|
    intel|amd|ryzen|epyc|nvidia|rtx|ubuntu|debian|macos""",
    # Software and its records.
    r"""
    version|ver|release|rev|revision|commit|git|sha|md5|hash|checksum|build|compil\w+|pipeline|module|
    package|tag|branch|schema|format|licen[cs]e|matlab|octave|python|julia|numpy|scipy|mpmath|pandas|
    matplotlib|gcc|mathematica|excel|gnuplot|pgfplots|compat|tikzplotlib|apache|gpl|bsd|copyright|status|
    exit|flag|verbose|verbosity|warning""",
    # Trials and optimisers.
    r"""
    seed|rng|state|trial|run|rep|repetition|repeat|restart|attempt|sample|draw|reali[sz]ation|frames|
    monte|carlo|mc|iter|iteration|maxiter|eval|evaluation|nfev|nit|fev|call|loop|pass|epoch|batch|chunk|
    (chunk|pop|batch)size|guess|patience|rho|ρ|digit|dps|decimal|place|term|order""",
    # The parts of a file, a figure and a paper.
    r"""
    point|pt|value|entry|entries|record|row|column|col|line|cell|sheet|file|header|curve|series|plot|
    subplot|panel|marker|colou?r|dpi|width|height|font|fig|figure|tab|table|eq|eqn|equation|formula|
    theorem|thm|th|lemma|corollary|cor|proposition|prop|remark|definition|algorithm|alg|section|sect|
    chapter|ch|appendix|annex|page|pp|vol|volume|ref|reference|slide|footnote|note|item|part|draft|isit|
    itw|icc|globecom|ieee|trans|al""",
    # Labels.
    r"""
    case|scenario|setup|config|configuration|experiment|exp|test|example|result|dataset|set|index|idx|
    stage|phase|id|no|grant|project|contract|deliverable|ticket|issue|room|phone|reviewer|comment|lecture|
    exercise|homework|problem|question|todo""",
)
# Where one of these stands, a number may be its value even in a note on something else.
SYMBOL = re.compile(r"(?<![\w'])([knP]|K_?a)\b")
# These stand between a number and the word that tells what it is.
FILLERS = _words(r"""
    a|an|the|is|are|was|were|be|been|has|have|had|about|approx\w*|around|only|just|set|equal|to|of|at|=|
    total|max|maximum|minimum|initial|final|new|more|independent|random|different|parallel|significant|
    equally|evenly|uniformly|spaced|distinct|data|physical|logical|used""")
# A name does not reach back past one of these.
JOINTS = _words("with|for|and|or|but|by|using|where|when|if|under|assum\\w+|from|in|on")

# A variable that is no column is held to the table only if its name is plainly that of a setting.
SETTING_NAME = _words(r"""
    (info|message|msg|payload|packet|data)[ _]?(bit|byte|len|length|size)|payload|user|device|
    block[ _]?len\w*|frame[ _]?(len|length|size)|channel[ _]?use|target|reliability|max[ _]?err\w*|
    fading|rayleigh|mimo|real(?![ _]?time)""")
# What a number next to such a word must be a value of.
SUBJECTS = {
    "bytes": _words(r"byte|octet"),
    "bits": _words(r"bit|payload|message|msg|packet|info|information"),
    "messages": _words(r"message|codeword|codebook"),
    "dimensions": _words(r"real|complex|dof|dimension|degree"),
    "uses": _words(r"use|cu|symbol|blocklength|block ?len\w*|frame|length|chip"),
    "users": _words(
        r"user|ue|device|sensor|transmitter|sender|terminal|active|k_?\{?(\\\w+ ?)?a|poisson|arrival"
    ),
    "errors": _words(r"""
        errors?|err|pupe|pe|eps|\\?(var)?epsilon|ε|target|outage|loss|percent|bler|fer|md|fa|miss\w*|
        misdetect\w*|alarm|probabilit\w+|prob"""),
    "success": _words(r"reliab\w+|success\w*|correct\w*|deliver\w+"),
    "power": _words(r"db|snr|ebno?|energy|power|variance|back-?off"),
    "rate": _words(r"rate|efficiency|density|(system|channel) load|hz"),
    "other": _words(r"antenna|ant|rx|nr|slot|radius|noise"),
}

# These say that the numbers are not the bound's own, or are for another problem.
FOREIGN = _words(
    # Arithmetic on the numbers. A number stands as §.
    r"""
    (?<!noise )(re)?normali[sz]\w+|(re)?scaled|shifted|offset|divided|multiplied|
    (divide|multiply)( \w+){0,2} by|add(ed)?(?= §+ db)|(?<=§ db )(\w+ ){0,2}added|subtract\w*|summed|
    halved|half of|doubled|twice (as|the)|(?<=§ )times (as|the|more|\w+er)|dozen|
    (hundred|thousand|tenth|ten)s of|negated|inverted|inverse|reciprocal|complement\w*|one minus|
    1 ?- ?(pupe|pe?|eps\w*)|cumulative|squared|square root|sqrt|log_?\{?2\}? of|
    exponent(?=s? (of|only)\b)|mantissas|gaps? to|relative to|ratio to|swapped|interchanged""",
    # Other measures of errors and of power.
    r"""
    ((success|correct\w*)( \w+)? (probabilit\w+|rate)|probabilit\w+ of (success|correct)\w*)(?![^,;]*§)|
    ber|ser|(bit|symbol|joint|system|total|sum|global)[- ]error|
    (any|at least one) (user|message) (is )?in error|at least one of the|
    per[- ](slot|section|antenna|sub-?block|subcarrier)|e_?\{?s\}?[ /]*n_?\{?[0o]|
    (snr|energy) per (channel use|symbol|sample|dimension)|(total|sum|received) (snr|energy)""",
    # Other channels.
    r"""
    bsc|bec|binary (symmetric|erasure)|erasure channel|adder|[ab]-channel|(is)?fading|nakagami|shadowing|
    path[- ]?loss|multipath|channel (gain|coefficient)|\w*mimo|simo|miso|multi(ple)?[- ]antenna|ofdm|
    asynchronous|feedback|colou?red noise|impulsive|quanti[sz]ed|interference from|pilot|
    guard (interval|band|time)|overhead|crc""",
    # Other laws of the users, and counts of errors.
    r"(geometric|binomial)(al)?(ly)? distributed|(expected )?numbers of (miss|false|spur)\w+",
    # Other bounds, and practical schemes.
    r"""
    (?<!un-)sourced|(individual|separate|distinct|different|own) codebook|spher\w+|power shell|
    normal approximation|shannon|capacity|asymptotic\w*|sparc|(?<!&)amp|ldpc|polar|scl|bch|turbo|
    convolutional|ccs|(tree|outer|inner) code|compress\w+ sensing|[tfcio]dma|irsa|crdsa|sic|
    (proposed|our) (scheme|decoder)|measured|testbed|empirical""",
)
# Where a file says what its numbers, channel or code are, the words in the group "said" must be PLAIN.
_ASPECT = (
    r"channel(?! ?uses?\b)|mac|noise|codebook|ensemble|constellation|modulation|decoder|decoding|receiver|"
    r"access|distribution"
)
_OWN = (
    r"entries|values|numbers|quantity|abscissa|ordinate|axis|column( §)?|errors?|probabilit\w+|energ\w+|"
    r"power|pupe|pe|ka|ebn0"
)
DEFINITIONS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<said>[^\W\d_]+)[- ](?:{_ASPECT})\b",
        rf"(?<![^\W_])(?:{_ASPECT}|model|law|metric|unit|scale|scheme)(?:[ _](?:type|model|name))?"
        r"(?: ?[:=]| is| was) ?(?:an? |the )?(?P<said>[^\W\d_]+)",
        rf"\b(?:{_OWN}) (?:is|are|shows?|holds?|gives?|denotes?|counts?)(?: \w+ed| given)? (?:an?|the|in) "
        r"(?P<said>[^,;.(]*)",
    )
)
PLAIN = _words(r"""
    \w{1,2}|\w+ed|the|and|for|not|non|any|all|its|our|this|that|their|these|each|per|over|with|from|are|
    was|has|via|one|single|same|both|other|whose|which|than|only|also|when|under|between|versus|without|
    none|default|standard|usual|true|false|yes|gaussian|gauss|normal|awgn|gmac|mac|white|additive|
    complex|real|valued|baseband|circular\w*|symmetric|memoryless|static|ideal|perfect|synchronous|
    uplink|wireless|communication|thermal|background|unit|random|iid|common|poisson|multiple|multi|
    massive|free|ura|umac?|access|channel|noise|codebook|code|coding|ensemble|joint|optimal|optimum|
    maximum|minimum|likelihood|nearest|distance|list|window|antenna|base|central|known|unknown|correct|
    successful|log|linear|decibel|percent|plain|absolute|full|large|small|open|data|remote|user|device|
    active|activity|number|mean|average|error|probability|rate|pupe|misdetection|detection|alarm|message|
    bit|energy|power|spectral|density|ratio|ebno?|value|upper|lower|bound|achievab\w+|converse|result|
    target|smallest|least|lowest|best|achieve|meet|reach|function|paper|table|figure|fig|theorem|file|
    column|row|text|output|script|program|folder|repository|agreement|good|order|ascending|descending|
    range|appendix|section|double|precision|scientific|notation|format|plot|curve|point|axis|left|right|
    first|second|last|time|compute|before|after|during|while|into|about|onto|upon""")
NEGATION = re.compile(r"(\b(no|not|non|never|without|neither|nor)\b|n't\b)[^,;.]{0,25}$", re.IGNORECASE)

_KA = r"(k_?\{?(\\\w+ ?)?a\}*|number of (active )?(users|devices)|users|user count|activity)"
_IS = r"( ?= ?§+)?,?( is| are)?( assumed| taken)?( to be| as)?[ (]+"
# The choices of a model, each with its alternatives. The words for one must be true of the table, unless the
# remark also names another that is.
MODELS = (
    {
        "known": _words(rf"""
            (known|fixed|deterministic|knows|told|given) (the |how many )?{_KA}|{_KA}{_IS}(known|fixed)|
            genie"""),
        "random": _words(rf"""
            poisson|(unknown|random) {_KA}|{_KA}{_IS}(unknown|random|not known|estimated)|
            not know (the )?{_KA}"""),
    },
    {
        "converse": _words(r"converse|fano|single[- ]user|lower bo?u?nd|impossibility"),
        "achievable": _words(r"achievab\w+|random[- ]coding|rcu|upper bound"),
    },
    {"slotted": _words(r"slotted|aloha|sa-mpr"), "unslotted": _words(r"unslotted")},
    {"tin": _words(r"tin|interference( \w+){0,2} as noise"), "joint": _words(r"joint decod\w+")},
    {"binary": _words(r"[bq]psk|binary (input|code\w*)"), "gaussian": _words(r"gaussian (input|code\w*)")},
    {
        "md": _words(r"misdetection|missed[- ]detection|pupe|md|per[- ]user"),
        "fa": _words(r"false[- ](alarm|positive)"),
    },
    {
        "floor": _words(r"error[- ]floor"),
        "finite": _words(r"(above|over|before|reach\w*) the (error[- ])?floor"),
    },
)
