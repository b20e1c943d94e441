"""The tests' constants that affect only power or speed. Any other values would be as valid, so long as they
are fixed before the data are seen. Those that validity rests on stay beside their tests.

None is derived or taken from the literature. They were set by judgement, with the simulations in
`benchmarks/paper` as the check, and no search for better ones is on record. The same goes for the grids and
starting priors of the models in `rules/` and `stepped/`, which propose rules and scores to the tests.
"""

# How finely scores are counted.
GRADES, LARGEST_GRADED_BLOCK = 24, 40  # three scores lost most of the power for small, noisy mark-ups
LOG_ODDS_GRADE = 0.2  # a stepped audit's scores are rounded to multiples of it

# How much work a p-value is worth. What is not worked out gets a bound, or 1.
ALWAYS_TESTED = 300  # rows of a fixed audit; the others get an exact p-value only if they might be confirmed
MOST_TESTED = 4000  # pairs of a row and an input, in a stepped audit
CONVOLVED = 512  # the fewest grades around a total that are told apart; the rest can only raise its tail
SMALL_ENOUGH, HOPELESS = 1e-10, 0.6  # bounds beyond which the exact tail cannot matter
SHUFFLES, SHUFFLE_WORK = (1_000, 20_000, 400_000), 2e11  # by stage, and multiplications for the last
REDRAWS, REDRAW_WORK = (2000, 40_000), 4e9  # the same for `overall_tails`, for one kind of input
FEW_CELLS = 400_000  # features times visits: with more, `overall_tails` uses only the squares
FEWEST_WITNESSES = 4  # accounts that must differ from the usual one, for a question to be asked

# What a change in a number is expected to look like.
# The ways in which a service may respond: its delay in rounds, what is left after each round, and a weight.
RESPONSES = ((0, 1.0, 0.34), (0, 0.75, 0.26), (0, 0.4, 0.16), (1, 1.0, 0.1), (1, 0.7, 0.08), (2, 0.9, 0.06))
SIGNAL = 12.0  # how much more a real change explains than noise does
UNMOVED = 0.08  # the share of accounts in which the number does something else
OTHER_EVIDENCE = 0.8  # its weight, where there is any
WRONG_WAY = 0.1  # the odds of a fall are scaled by at least this part of those of a rise, and the reverse
KEPT = 0.8  # of an effect on the whole page, after each round
CLEAR_SHIFT = 4.0  # in usual deviations over the root of the accounts: about two standard errors of a median

# Shares that change slowly. Real feeds of TikTok, with a planted reaction, were the check for these.
RAMPS = (0.5, 1.5, 2.5, 3.5, 5, 7, 10)  # the rounds that a change may take to reach its height
RAMP_HEIGHTS = (1, 2, 3.5)  # in usual deviations of one visit
WANDERING = 1.6  # a share's variance over that of its steps, since a feed has moods that outlast a visit
COMMON = 0.4  # of the visits must show a row, for it to be tried with ramps
RAMP_CELLS = 60_000  # such rows times visits, at most
GRADUAL = 0.8  # the part of such a row's level that goes to ramps
RISES = 0.7  # the chance that a change is a rise
ANY_RAMP, ANY_DIRECTION = 0.2, 0.1  # the parts of the level that are shared evenly, whatever the data suggest
SLOPING, SLOPING_WEIGHT = 3.5, 8  # a row with ramps at these log odds or more gets up to so many rows' budget
OWN_TOPICS = 8  # the habits' own topics together get so many times the budget of all questions about topics

# Which rules a stepped audit weighs, and so puts to the test.
CROWD, LONGEST_CROWD = 40, 60  # from so many accounts, for up to so many rounds, `crowd_onsets` is the model
SINGLES, NEGATED, PARENTS, PAIRS, TRIPLES = 6, 2, 4, 4, 2  # as in `rules.search.Width`
ALL_WEIGHED = 1500  # outputs; in a larger study, only those that a quick look favours
TIMING_CELLS = 40_000  # outputs times inputs, from which the timing is learnt
NEARLY_ALWAYS = 0.85  # of the visits: for such an output, what counts is being shown more than usual
FIRST_VISITS = 12  # of each account, in which that must hold too, or more rounds would bury an onset
IN_RUNS = 0.75  # the weight from which an output comes and goes in runs, and so teaches the model
LEAST_WEIGHT = 0.1  # of an output in a crowd, unless one account alone ever saw it come or go
LEFT_UNEXPLAINED = 3.0  # in log odds: with less, a second input has nothing to add
SURE = 6.0  # in log odds: the output does follow this input
SUDDENNESS, SIGHTINGS = (0, 2.5, 6), (2, 5, 12)  # the edges of the kinds of output

# Whether the same accounts keep paying more. By judgement: they set the least p-value, and the time.
LASTING_SHUFFLES = 1999
LASTING_WORK = 20_000_000  # prices shuffled in all
