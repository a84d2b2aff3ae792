# True distributions for the accuracy study, and what its parts share.

two <- function(x) formatC(x, 2, format = "f")
geometric_mean <- function(x) exp(mean(log(x)))

# These judge a table's 95% limits. The score is Gneiting and Raftery's (2007).
inside <- function(table, truth) {
  table$conf.low <= truth & truth <= table$conf.high
}
interval_score <- function(table, truth) {
  missed <- pmax(table$conf.low - truth, truth - table$conf.high, 0)
  table$conf.high - table$conf.low + 40 * missed
}

# Each element gets its own seed, so the result does not depend on the cores.
in_parallel <- function(items, work) {
  results <- parallel::mclapply(
    seq_along(items),
    function(k) {
      set.seed(k)
      work(items[[k]])
    },
    mc.cores = 2,
    mc.preschedule = FALSE
  )
  for (result in results) {
    if (inherits(result, "try-error")) stop(result)
  }
  setNames(results, names(items))
}

# A table with a row for each design and a column for each sample size.
by_design <- function(rows, sizes) {
  table <- data.frame(names(rows), do.call(rbind, rows))
  sizes <- format(sizes, big.mark = ",", scientific = FALSE, trim = TRUE)
  markdown_table(setNames(table, c("Design", paste("n =", sizes))))
}

# A sample with at least three events.
censored_sample <- function(truth, n) {
  repeat {
    event <- truth$random(n)
    end <- truth$censor(n)
    if (sum(event <= end) >= 3) {
      status <- event <= end
      return(data.frame(time = pmin(event, end), status, event, end))
    }
  }
}

# A distribution from its cumulative hazard, which is inverted up to `last`.
# Without `censor`, exponential censoring removes 30%.
from_cumhaz <- function(cumhaz, last, censor = NULL) {
  grid <- c(0, last * exp(seq(-30, 0, length.out = 6e4)))
  levels <- cumhaz(grid)
  inverse <- approxfun(levels, grid, rule = 2, ties = "ordered")
  if (is.null(censor)) {
    times <- inverse(qexp(ppoints(1e4)))
    rate <- uniroot(function(r) mean(exp(-r * times)) - 0.7, c(0, 100))$root
    censor <- function(n) rexp(n, rate)
  }
  truth <- list(
    random = function(n) inverse(rexp(n)),
    censor = censor,
    survival = function(t) exp(-cumhaz(t)),
    hazard = function(t) {
      (cumhaz(t * (1 + 1e-4)) - cumhaz(t * (1 - 1e-4))) / (2e-4 * t)
    },
    median = inverse(log(2))
  )
  set.seed(1)
  large <- censored_sample(truth, 2e5)
  shares <- c(0.05, 0.25, 0.5, 0.75, 0.95)
  truth$percentiles <- unname(quantile(large$time[large$status], shares))
  truth$judged <- unname(quantile(large$time[large$status], 2:38 / 40))
  truth$end <- unname(quantile(large$time, 0.9))
  truth
}

in_months <- function(cumhaz) {
  from_cumhaz(cumhaz, 200, function(n) pmin(runif(n, 24, 60), rexp(n, 0.005)))
}

hard_models <- list(
  cure = in_months(function(t) -log(0.4 + 0.6 * exp(-(t / 10)^1.4))),
  postop = in_months(function(t) {
    -0.15 * expm1(-t) + 0.004 * t + 0.015 * expm1(t / 15)
  }),
  step = in_months(function(t) 0.06 * pmin(t, 12) + 0.015 * pmax(t - 12, 0)),
  waves = in_months(function(t) {
    scans <- 3 * 1:70
    found <- diff(pweibull(c(0, scans), 1.2, 14))
    at_scans <- c(pnorm(outer(t, scans, "-") / 0.3) %*% found)
    -log1p(-0.25 * pweibull(t, 1.2, 14) - 0.75 * at_scans)
  }),
  bump = from_cumhaz(function(t) {
    -log1p(-0.2 * plnorm(t, 0, 0.1) - 0.8 * pweibull(t, 1.2, 2))
  }, 25),
  piecewise = from_cumhaz(function(t) {
    0.2 * t + 0.8 * pmax(t - 1, 0) - 0.7 * pmax(t - 1.6, 0)
  }, 60)
)

hard_models$step$has_jumps <- hard_models$piecewise$has_jumps <- TRUE

# The models of `surv_study()`.
six_models <- list(
  model1 = from_cumhaz(function(t) sqrt(t / 10), 4000),
  model2 = from_cumhaz(function(t) (t / 10)^3, 30),
  model3 = from_cumhaz(function(t) 1.5 * t^2, 4),
  lognormal = from_cumhaz(function(t) -plnorm(t, 1, 1, FALSE, TRUE), 1000),
  two_modes = from_cumhaz(function(t) {
    -log(0.4 * exp(-(t / 2)^3) + 0.6 * exp(-(t / 10)^6))
  }, 17),
  bathtub = from_cumhaz(function(t) sqrt(t / 40) + (t / 10)^5, 19)
)

# Models and censoring patterns that played no part in designing the estimator.
model <- function(quantile, survival, density, censor = NULL) {
  c(
    list(
      random = function(n) quantile(runif(n)),
      survival = survival,
      density = density
    ),
    censor = censor
  )
}
family <- function(name, ..., shift = 0, censor = NULL) {
  part <- function(prefix, x, ...) get(paste0(prefix, name))(x, ...)
  model(
    function(p) shift + part("q", p, ...),
    function(t) 1 - part("p", t - shift, ...),
    function(t) part("d", t - shift, ...),
    censor
  )
}
modes <- c(1, 2.2, 3)
held_out <- list(
  gamma = family("gamma", 2, censor = function(n) runif(n, 0, 7)),
  beta = family("beta", 2, 3),
  shifted = family("exp", shift = 2, censor = function(n) runif(n, 2, 6)),
  heavy_censoring = family("weibull", 1.3, censor = function(n) rexp(n, 1.2)),
  loglogistic = model(
    function(p) (p / (1 - p))^(1 / 2),
    function(t) 1 / (1 + t^2),
    function(t) 2 * t / (1 + t^2)^2,
    function(n) rep(3.5, n)
  ),
  gompertz = model(
    function(p) log1p(-20 * log1p(-p)),
    function(t) exp(-expm1(t) / 20),
    function(t) exp(t - expm1(t) / 20) / 20
  ),
  lomax = model(
    function(p) (1 - p)^(-1 / 2) - 1,
    function(t) (1 + t)^-2,
    function(t) 2 * (1 + t)^-3
  ),
  three_modes = list(
    random = function(n) rlnorm(n, sample(modes, n, TRUE), 0.2),
    survival = function(t) 1 - rowMeans(outer(t, modes, plnorm, 0.2)),
    density = function(t) rowMeans(outer(t, modes, dlnorm, 0.2))
  )
)
held_out_models <- lapply(held_out, function(model) {
  last <- 1.01 * max(model$random(1e4))
  cumhaz <- function(t) -log(pmax(model$survival(t), 1e-300))
  from_cumhaz(cumhaz, 10 * last, model$censor)
})

# Events and time at risk in bins up to `end`, equal in the square root of time.
exposure_table <- function(data, end, bins) {
  cuts <- seq(0, sqrt(end), length.out = bins + 1)^2
  lived <- vapply(cuts, function(cut) sum(pmin(data$time, cut)), 0)
  events <- findInterval(data$time[data$status], cuts, all.inside = TRUE)
  table <- data.frame(
    time = cuts[-1] - diff(cuts) / 2,
    exposure = diff(lived),
    events = tabulate(events, bins)
  )
  table[table$exposure > 0, ]
}

# The hazard at `times` by a piecewise exponential GAM, with its 95% limits.
gam_hazard <- function(data, times) {
  fit <- suppressWarnings(mgcv::gam(
    events ~ s(sqrt(time), k = 40) + offset(log(exposure)),
    family = poisson,
    data = exposure_table(data, max(data$time), 60),
    method = "REML"
  ))
  link <- predict(fit, data.frame(time = times, exposure = 1), se.fit = TRUE)
  at <- function(z) c(exp(link$fit + z * link$se.fit))
  list(estimate = at(0), conf.low = at(-1.96), conf.high = at(1.96))
}

# The default curve, at the `resolution` that its warning advises, if any.
advised_fit <- function(response) {
  resolution <- NULL
  suppressWarnings(withCallingHandlers(
    surv_smooth(response),
    warning = function(w) {
      parts <- strsplit(conditionMessage(w), "`resolution = ")[[1]]
      if (length(parts) > 1) resolution <<- as.numeric(sub("`.*", "", parts[2]))
    }
  ))
  suppressWarnings(surv_smooth(response, resolution = resolution))
}
