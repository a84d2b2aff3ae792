# Competing-risks data, each with `time`, a factor `status` whose first level is
# censoring, and `group`.
cause_data <- function(time, status, group, ...) {
  data.frame(time = time, status = status, group = group, ...)
}

real_causes <- list(
  mgus2 = with(
    survival::mgus2,
    cause_data(
      ifelse(pstat == 0, futime, ptime),
      factor(ifelse(pstat, 1, 2 * death), 0:2, c("censor", "pcm", "death")),
      sex,
      block = age > 70
    )
  ),
  transplant = with(
    survival::transplant,
    cause_data(futime, event, abo, block = sex)
  ),
  pbc = with(
    survival::pbc,
    cause_data(time, factor(status), edema, block = sex)
  )
)

# Tied times, with entry times and weights for the tests that want them.
random_causes <- function(n, causes = 3, groups = 2) {
  time <- 1 + round(stats::rexp(n) * sample(c(3, 10, 100), 1))
  cause_data(
    time,
    factor(sample(0:causes, n, TRUE), 0:causes),
    rep_len(seq_len(groups), n),
    block = sample(3, n, TRUE),
    entry = floor(time * stats::runif(n)^2),
    weight = stats::runif(n, 0.2, 3),
    count = sample(4, n, TRUE),
    id = seq_len(n)
  )
}

# Constant hazards of 0.3 and 0.7, with censoring at the rate 0.4.
level_causes <- function(n) {
  status <- sample(0:2, n, TRUE, c(0.4, 0.3, 0.7))
  cause_data(stats::rexp(n, 1.4), factor(status, 0:2), 1)
}

# The infinitesimal jackknife standard errors of `estimate`, a function of the
# weights, by differentiating it in each subject's.
numerical_jackknife <- function(estimate, weights, id = seq_along(weights)) {
  step <- 1e-5
  influence <- function(subject) {
    change <- step * weights * (id == subject)
    (estimate(weights + change) - estimate(weights - change)) / (2 * step)
  }
  sqrt(rowSums(do.call(cbind, lapply(unique(id), influence))^2))
}

# `survfit()` warns of NaN limits where rounding takes a probability below zero.
quiet_survfit <- function(...) {
  call <- sys.call()
  call[[1]] <- quote(survival::survfit)
  suppressWarnings(eval.parent(call))
}
