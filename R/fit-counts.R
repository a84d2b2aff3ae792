# The numbers at risk and the exits of a fit, at any times.

#' Each stratum's exits and delayed entries
#'
#' @param fit A fit.
#' @param weighted Logical: give the weighted counts, which every fit has?
#' @noRd
risk_counts <- function(fit, weighted = TRUE) {
  steps <- fit$steps
  columns <- c("risk", "event", "censor")
  stored <- paste0(if (weighted) "n." else "unweighted.", columns)
  table <- stats::setNames(steps[c("time", stored)], c("time", columns))
  # A conditional curve counts the exits since its start.
  earlier <- table$time <= (fit[["given"]] %||% -Inf)
  table$event[earlier] <- table$censor[earlier] <- 0
  rows <- split(seq_along(steps$time), step_strata(fit))
  lapply(seq_along(rows), function(k) {
    entries <- steps[["entries"]][[k]]
    c(
      lapply(table, `[`, rows[[k]]),
      list(
        entry = entries$time,
        entering = entries[[if (weighted) "weight" else "unweighted"]]
      )
    )
  })
}

#' Times, each moved to an observed one if they differ only by rounding
#'
#' @param times Double.
#' @param observed Double, in increasing order.
#' @param tolerance Number: the relative difference that counts as rounding. The
#'   default is that for tied times.
#' @noRd
snap_times <- function(times, observed, tolerance = sqrt(.Machine$double.eps)) {
  size <- ifelse(is.finite(times), abs(times), 0)
  # A little is added for a computed zero.
  slack <- tolerance * (size + 1e-6 * max(size, 0))
  midpoints <- (observed[-1L] + utils::head(observed, -1L)) / 2
  nearest <- observed[findInterval(times, midpoints) + 1L]
  ifelse(abs(nearest - times) <= slack, nearest, times)
}

#' One stratum's counts at some times
#'
#' A row of the data is at risk at `t` if `start < t <= stop`. At a stratum's
#' first entry, those who are just entering count too. Cumulative counts include
#' those at `t` itself.
#'
#' @param own List: an element of `risk_counts()`.
#' @param what String: a name in `risk_headings`.
#' @param times Double.
#' @noRd
count_at <- function(own, what, times) {
  times <- snap_times(times, sort(c(own$time, own$entry)))
  if (what != "n.risk") {
    exits <- own[[if (what == "cum.event") "event" else "censor"]]
    return(c(0, cumsum(exits))[findInterval(times, own$time) + 1L])
  }
  following <- findInterval(times, own$time, left.open = TRUE) + 1L
  at_exit <- c(own$risk, 0)[following]
  if (is.null(own$entry)) {
    return(at_exit)
  }
  # Take away those who enter between the time and the next exit.
  entered <- function(time) {
    before <- findInterval(time, own$entry, left.open = TRUE)
    c(0, cumsum(own$entering))[before + (time == own$entry[1L]) + 1L]
  }
  pmax(at_exit - entered(c(own$time, Inf)[following]) + entered(times), 0)
}
