aml <- survival::aml
lung <- survival::lung
stanford2 <- survival::stanford2
survfit <- survival::survfit

read_fixture <- function(name) utils::read.csv(test_path("fixtures", name))

# Censored data with the awkward features that the seed happens to pick.
random_data <- function(seed) {
  withr::local_seed(seed)
  n <- sample(c(1:5, 10, 30, 200), 1)
  time <- round(stats::rexp(n, 0.2), sample(0:3, 1)) + 0.1 * 3
  data.frame(
    start = round(time * stats::runif(n, -1, 0.8), 1) * (stats::runif(n) < 0.6),
    time = time + sample(c(0, 1e-12), n, TRUE),
    status = stats::rbinom(n, 1, stats::runif(1, 0.1, 1)),
    g = sample(c("b", "a", "long name"), n, TRUE),
    h = sample(c(2, 10), n, TRUE),
    one = 1,
    whole = sample(3, n, TRUE),
    part = stats::runif(n, 0.1, 3),
    id = sample(n, n, TRUE)
  )
}

weibull_data <- function(n, shape = 1.5, scale = 10, censoring = 0.04) {
  event <- stats::rweibull(n, shape, scale)
  censored <- stats::rexp(n, censoring)
  data.frame(time = pmin(event, censored), status = 1 * (event <= censored))
}

# Event times, known only from two visits at random times.
two_visits <- function(event) {
  first <- stats::runif(length(event), 0, 1.5)
  second <- first + stats::runif(length(event))
  Surv(
    ifelse(event < first, NA, ifelse(event < second, first, second)),
    ifelse(event < first, first, ifelse(event < second, second, NA)),
    type = "interval2"
  )
}

# The lecture's two cohorts, followed for two years and for one.
cohorts <- data.frame(
  time = c(1, 2, 2, 1, 1),
  status = c(1, 1, 0, 1, 0),
  count = c(70, 15, 15, 750, 250),
  years = c(2, 2, 2, 1, 1)
)

# The infinitesimal jackknife standard errors of `statistic(weights)`.
nudged_errors <- function(statistic, weights) {
  slopes <- apply(diag(1e-5, length(weights)), 1, function(nudge) {
    (statistic(weights * (1 + nudge)) - statistic(weights * (1 - nudge))) / 2e-5
  })
  sqrt(rowSums(rbind(slopes)^2))
}

# The `rows` as a lazy table, which lasts until the test ends.
lazy_copy <- function(rows, frame = parent.frame()) {
  testthat::skip_if_not_installed("dbplyr")
  testthat::skip_if_not_installed("RSQLite")
  connection <- DBI::dbConnect(RSQLite::SQLite())
  withr::defer(DBI::dbDisconnect(connection), frame)
  dplyr::copy_to(connection, rows, "rows")
}
