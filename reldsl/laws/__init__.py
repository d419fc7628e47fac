"""Life laws. A new law is one file and one line here."""

from reldsl.laws import exponential, fixed, gamma, lognormal, normal, weibull

LAWS = {
    entry.signature.name: entry
    for entry in (
        exponential.ENTRY,
        weibull.ENTRY,
        weibull.RAYLEIGH_ENTRY,
        normal.ENTRY,
        lognormal.ENTRY,
        gamma.ENTRY,
        fixed.ENTRY,
    )
}
