"""Words that reach the report from Python, marked for the catalogues.

The compiler's notes arrive filled in, so they are matched against SENTENCES, in order. A blank named `phrase`, `block`
or `cause` is matched in its turn; `names` and `rows` are lists; `value` and `other` are numbers;
`count` and `seed` are whole ones.
"""


def N_(message: str) -> str:
    return message


WORDS = (
    *(N_("h"), N_("/h"), N_("and"), N_("and %(count)s more")),
    *(N_("series"), N_("parallel"), N_("vote"), N_("standby"), N_("network"), N_("not")),
    *(N_("exponential"), N_("Weibull"), N_("Weibull (lambda0)"), N_("Rayleigh"), N_("normal"), N_("truncated normal")),
    *(N_("lognormal"), N_("gamma"), N_("fixed"), N_("drift"), N_("wear"), N_("by mode"), N_("Markov chain")),
)

STATES = (N_("up"), N_("failed"), N_("pass"), N_("false_alarm"), N_("detected"), N_("missed"), N_("waiting"))

NO_LIFE = N_("a structure with `not` can start working again when something fails, so it has no life")

_NOTES = (
    NO_LIFE,
    N_("With no `repair`, %(names)s will have failed for good in the long run."),
    N_("Being out of service for a test or a false alarm of %(names)s counts as going down."),
    N_("If up when called, %(names)s is taken to begin the mission as new."),
    N_("In the long run it no longer goes down."),
    N_("In the long run it may be down for good."),
    N_("A shape under 1 makes this infinite at the instant when failures begin."),
    N_("The hazard is infinite where a shape under 1 begins to act, or is beyond 1e308 /h."),
    N_("The integral of R diverges: it may never fail, as with a `fixed` law, or R falls as slowly as 1/t."),
    N_("A life of 0 means that R is no more than %(value)s from the start."),
    N_("An infinite life means that R never falls to %(value)s."),
    N_("The relative error may reach %(value)s, more than the usual %(other)s."),
    N_("The result equals the limit to within its numerical error, and is judged as equal to it."),
    N_("In a standby block, failed means dead from the start, and works means never failing."),
    N_("A `criticality` in a standby block is no share and may exceed 1; the share is 1 − 1/`rrw`."),
    N_("A network's members that cannot fail are junctions, and have no row."),
    N_("An infinite `rrw` means that the target cannot fail unless that element does."),
    N_("A standby block counts as one element of a cut set."),
    N_("The sets are ranked at the middle of the parameters' kernels."),
    N_("The search is on the defuzzified value, by %(name)s."),
    N_("Only multiples of %(value)s are tried, so that the schedules and the duty soon repeat together."),
    N_("The measure is the same for every `%(name)s` in the range."),
    N_("The optimum is at the upper end of the range; it may be better beyond."),
    N_("The optimum is at the lower end of the range; it may be better beyond."),
    N_("The target is met more than once. This is the lowest `%(name)s`; it is also met at %(value)s."),
    N_("The measure steps past the target without equalling it: here it is %(value)s."),
    N_("`%(name)s` cannot be 0, so the search starts at %(value)s."),
    N_("`%(name)s` is %(value)s degC."),
    N_("Replacing it before it fails never pays, so `age` is `inf`."),
    N_("This saves less than 0.1% of the cost of never replacing it before it fails."),
    N_("With no failures in the range there is no centroid, so the means leave out %(names)s."),
    N_("At the end of the range no duplicate adds anything to R, so `best` goes by `mttf_gain`."),
    N_("The centroid rule cannot choose between %(names)s; the first is given."),
    N_("The choices differ: the centroid rule picks `%(name)s`; a duplicate of %(phrase)s."),
    N_("`%(name)s` adds most to R at %(value)s, and one of `%(second)s` most to the MTTF"),
    N_("`%(name)s` adds most to R at %(value)s"),
    N_("`%(name)s` adds most to the MTTF"),
    N_("`farthest` and `best` go by the defuzzified values."),
    N_("An infinite `mttf_gain` means that the MTTF diverges with that duplicate."),
    N_(
        "`inf` marks an integral that diverges: ∫f² does where a Weibull or gamma shape of ½ or less begins to act, "
        "and ∫t·f where R falls no faster than 1/t."
    ),
    N_("it cannot be evaluated to the promised accuracy"),
    N_("the target has an unreliability under 1e-304 by then, and importance is relative to that"),
    N_("the target cannot have failed by then, and importance is relative to that"),
)

_OF_PARTS_LISTS = (
    N_("columns read: %(columns)s"),
    N_("columns not used: none"),
    N_("columns not used: %(name)s"),
    N_("there is no quantity column, so each row is one part"),
    N_("%(count)s parts in %(lines)s rows of sheet %(name)s"),
    N_("%(count)s parts in %(lines)s rows"),
    N_("left out as totals: %(phrase)s"),
    N_("left out as notes: %(phrase)s"),
    N_("left out for a quantity of 0: %(phrase)s"),
    N_("an empty stress is taken as 1: %(phrase)s"),
    N_("a part with an empty repair time is not repaired: %(phrase)s"),
    N_("an empty minimum is taken as the rate itself: %(phrase)s"),
    N_("an empty maximum is taken as the rate itself: %(phrase)s"),
    N_("an empty zone is taken to be the one above: %(phrase)s"),
    N_('it is not UTF-8, so %(name)s was assumed; if names look wrong, add `encoding = "…"`'),
    N_("sheets not used: %(name)s"),
    N_("row %(rows)s"),
    N_("rows %(rows)s"),
)

_OF_SIMULATION = (
    N_("No numerical method applies, so it is simulated: %(phrase)s."),
    N_("%(block)s needs a Markov chain because %(cause)s, but %(phrase)s"),
    N_("the `%(name)s` block at line %(count)s"),
    N_("its elements share crews"),
    N_("%(count)s runs with the seed %(seed)s, each after a warm-up of %(value)s; %(phrase)s."),
    N_("%(count)s runs with the seed %(seed)s in steps of %(value)s; %(phrase)s."),
    N_("%(count)s runs with the seed %(seed)s; %(phrase)s."),
    N_("the 95%% interval is %(value)s to %(other)s"),
    N_("95%% intervals reach at most %(value)s from the values"),
    N_("Every run came out the same, so only the interval's far end says anything."),
    N_("It stopped short of a precision of %(value)s; `method = simulate` with `runs` goes on."),
    N_("the repair time of `%(name)s` is not exponential"),
    N_("the life of `%(name)s` is not exponential"),
    N_("the wear of `%(name)s` is not exponential"),
    N_("it is not a probability, a mean or a quantile of the runs"),
    N_("it is a simulation itself, so there is no second method"),
    N_("it follows from `expected` by the Poisson law, which is an assumption and not the model's"),
    *(N_("kernel"), N_("one corner"), N_("opposite corner"), N_("at %(value)s"), N_("expected of %(name)s")),
    *(N_("the measure with %(name)s = %(value)s"), N_("with %(name)s = %(value)s")),
)

SENTENCES = (*_NOTES, *_OF_SIMULATION, *_OF_PARTS_LISTS)
