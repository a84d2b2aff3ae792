#' Check what is to be assumed past the data
#'
#' @param tail,background The user's arguments, of any type.
#' @param method String.
#' @noRd
check_tail <- function(tail, background, method) {
  tail <- check_choice(tail, "tail", c("auto", "level", "cure"))
  if (method != "adaptive" && (tail != "auto" || !is.null(background))) {
    abort(
      "The saddlepoint method has the published tail, and takes neither ",
      "`tail` nor `background`. Use `method = \"adaptive\"`."
    )
  }
  tail
}

#' A background hazard as a table, which a fit can store
#'
#' @param background The user's `background`, of any type.
#' @param source List: a fit, or observations with their `steps`.
#' @return A list of `time` and `hazard`, between which the hazard is
#'   log-linear; or `NULL`.
#' @noRd
tabulate_background <- function(background, source) {
  if (is.null(background)) {
    return(NULL)
  }
  if (is.numeric(background) && length(background) == 1L) {
    background <- list(time = 0, hazard = background)
  }
  if (is.function(background)) {
    return(trace_background(background, range(last_times(source))))
  }
  columns <- c("time", "hazard")
  if (!is.list(background) || !all(columns %in% names(background))) {
    reject(
      background,
      "background",
      "a function of time, or a data frame with the columns `time` and `hazard`"
    )
  }
  time <- check_times(
    background[["time"]],
    "background$time",
    source$unit,
    "finite times, each given once",
    function(x) length(x) > 0L && all(is.finite(x)) && !anyDuplicated(x)
  )
  hazard <- check_rates(background[["hazard"]], "background$hazard", time)
  sorted <- order(time)
  # Each hazard holds until the next time, so both ends of its stretch get it.
  list(
    time = rep(time[sorted], each = 2L)[-1L],
    hazard = rep(hazard[sorted], each = 2L)[-2L * length(time)]
  )
}

#' @param x Any object.
#' @param name String: where it came from.
#' @param times Double: the times that it should have a hazard for.
#' @noRd
check_rates <- function(x, name, times) {
  check_numbers(
    x,
    name,
    "a finite hazard of 0 or more for each time",
    function(x) is.finite(x) & x >= 0,
    size = length(times)
  )
}

#' Tabulate a function, from the end of the data to a million times as far
#'
#' @param background Function of a double vector.
#' @param ends Double: the least and greatest of the groups' last times.
#' @noRd
trace_background <- function(background, ends) {
  at <- function(times) {
    rates <- explaining(background(times), "`background` failed")
    if (length(rates) == 1L && length(times) > 1L) {
      rates <- explaining(sapply(times, background), "`background` failed")
    }
    check_rates(rates, "background(time)", times)
  }
  time <- ends[1L]
  hazard <- at(time)
  cumhaz <- 0
  while (time[length(time)] < 1e6 * ends[2L]) {
    now <- length(time)
    # Survival underflows to zero once the cumulative hazard is 746.
    growth <- if (cumhaz < 746) 1.01 else 1.2
    time[now + 1L] <- max(growth * time[now], ends[2L] / 1000)
    rate <- explaining(background(time[now + 1L]), "`background` failed")
    # A life table may stop once next to nobody is left.
    if (cumhaz > 5 && !isTRUE(rate < 1e100)) {
      time <- time[-(now + 1L)]
      break
    }
    hazard[now + 1L] <- check_rates(rate, "background(time)", 0)
    width <- max(time[now + 1L] - max(time[now], ends[2L]), 0)
    cumhaz <- cumhaz + width * min(hazard[now + 0:1])
  }
  refine_background(time, hazard, at)
}

#' Halve each stretch of a table until the function is log-linear over it
#'
#' @param time,hazard Double.
#' @param at Function: gives the hazard at a vector of times.
#' @noRd
refine_background <- function(time, hazard, at) {
  open <- seq_along(time)[-1L]
  while (length(open) > 0L && length(time) < 1e5) {
    middle <- (time[open - 1L] + time[open]) / 2
    centre <- at(middle)
    guess <- sqrt(hazard[open - 1L]) * sqrt(hazard[open])
    is_curved <- abs(centre - guess) > 1e-7 * centre &
      time[open] - middle > 1e-12 * middle
    sorted <- order(c(time, middle[is_curved]))
    added <- which(sorted > length(time))
    time <- c(time, middle[is_curved])[sorted]
    hazard <- c(hazard, centre[is_curved])[sorted]
    open <- sort(c(added, added + 1L))
  }
  list(time = time, hazard = hazard)
}
