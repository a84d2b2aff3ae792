# The accuracy of the smooth incidence. It rewrites docs/inference.md.
# Run it from the project's root, with the package installed:
#   Rscript scripts/study-causes.R [runs for each cell]

library(saddlesurv)
source("scripts/documents.R")
source("scripts/study-models.R")
runs <- as.integer(c(commandArgs(TRUE), 1000)[1])
sizes <- c(40, 200, 1000, 5000)
set.seed(1)

# Each cause is given by its cumulative hazard.
weibull <- function(shape, scale) function(t) (t / scale)^shape
log_normal <- function(median, sd) {
  function(t) -plnorm(t, log(median), sd, lower.tail = FALSE, log.p = TRUE)
}
two_waves <- function(t) 0.4 * pnorm(t, 0.3, 0.08) + 0.8 * pnorm(t, 1.2, 0.15)
models <- list(
  Constant = list(weibull(1, 2.5), weibull(1, 5 / 3)),
  Crossing = list(weibull(0.6, 3), weibull(2.5, 1.5)),
  Hump = list(log_normal(1.5, 1), weibull(1.5, 2)),
  `Rare cause` = list(weibull(1, 10), function(t) 0.25 * expm1(1.2 * t)),
  `Two waves` = list(function(t) two_waves(t) - two_waves(0), weibull(1, 2)),
  `Three causes` = list(weibull(0.8, 4), weibull(3, 2), log_normal(2, 0.8))
)

# A model on a fine grid: its hazards, its incidences and the time to censor.
tabulate_model <- function(model) {
  time <- 30 * seq(0, 1, length.out = 30001)^3
  cumhaz <- vapply(model, function(h) h(time), time)
  rises <- diff(cumhaz)
  survival <- exp(-rowSums(cumhaz))
  falls <- -diff(survival) * rises / rowSums(rises)
  # Censoring is uniform, and takes 30% of the subjects.
  censored <- function(end) mean(approx(time, survival, end * 1:999 / 1e3)$y)
  end <- uniroot(function(end) censored(end) - 0.3, c(0.1, 30))$root
  # Curves are judged for as long as a tenth are expected to be at risk.
  horizon <- time[which(survival * (1 - time / end) < 0.1)[1]]
  grid <- horizon * (1:100 - 0.5) / 100
  incidence <- apply(rbind(0, falls), 2, cumsum)
  list(
    time = time,
    cumhaz = cumhaz,
    end = end,
    grid = grid,
    truth = apply(incidence, 2, function(f) approx(time, f, grid)$y)
  )
}

draw <- function(model, n) {
  latent <- apply(model$cumhaz, 2, function(cumhaz) {
    level <- rexp(n)
    j <- findInterval(level, cumhaz, all.inside = TRUE)
    share <- (level - cumhaz[j]) / (cumhaz[j + 1] - cumhaz[j])
    model$time[j] + share * (model$time[j + 1] - model$time[j])
  })
  times <- cbind(runif(n, 0, model$end), latent)
  first <- max.col(-times, "first")
  status <- factor(first - 1, seq_len(ncol(times)) - 1)
  Surv(times[cbind(seq_len(n), first)], status)
}

# The places on the grid at which intervals are judged.
checked <- c(25, 50, 75)

one_run <- function(model, n) {
  steps <- surv_incidence(draw(model, n))
  smooth <- predict(suppressWarnings(surv_smooth(steps)), model$grid)
  rough <- predict(steps, model$grid, extend = TRUE)
  list(
    squares = c(
      sum((smooth$estimate - model$truth)^2),
      sum((rough$estimate - model$truth)^2)
    ),
    inside = inside(smooth, model$truth)[checked, ]
  )
}

one_cell <- function(model, n) {
  all <- replicate(runs, one_run(model, n), simplify = FALSE)
  squares <- vapply(all, `[[`, numeric(2), "squares")
  ratio <- mean(squares[1, ]) / mean(squares[2, ])
  coverage <- Reduce(`+`, lapply(all, `[[`, "inside")) / runs
  c(
    ratio = ratio,
    error = sd(squares[1, ] - ratio * squares[2, ]) /
      (sqrt(runs) * mean(squares[2, ])),
    mean = mean(coverage),
    least = min(coverage)
  )
}

cells <- simplify2array(in_parallel(
  lapply(models, tabulate_model),
  function(model) vapply(sizes, one_cell, numeric(4), model = model)
))

fixed <- function(x, digits) formatC(x, digits, format = "f")
by_cell <- function(values) {
  table <- data.frame(names(models), t(matrix(values, length(sizes))))
  names(table) <- c("Model", paste("n =", prettyNum(sizes, big.mark = ",")))
  table
}
percent <- function(name) fixed(100 * cells[name, , ], 1)
coverages <- paste0(percent("mean"), " (", percent("least"), ")")

write_section(
  "docs/inference.md",
  "causes",
  c(
    paste0(
      "The smooth estimate's mean integrated squared error over ",
      "Aalen-Johansen's, from ",
      prettyNum(runs, big.mark = ","),
      " samples a cell:"
    ),
    "",
    markdown_table(by_cell(fixed(cells["ratio", , ], 2))),
    "",
    paste0(
      "Geometric mean ",
      fixed(exp(mean(log(cells["ratio", , ]))), 3),
      "; worst ",
      fixed(max(cells["ratio", , ]), 2),
      ". The largest Monte Carlo error of a ratio is ",
      fixed(max(cells["error", , ]), 3),
      "."
    ),
    "",
    paste(
      "The coverage of its 95% intervals, in percent: the mean over the causes",
      "and the three times, and in brackets the least."
    ),
    "",
    markdown_table(by_cell(coverages)),
    "",
    paste0(
      "The Monte Carlo error of one coverage is about ",
      fixed(100 * sqrt(0.95 * 0.05 / runs), 1),
      " points."
    )
  )
)
