#' Forecast when a trial's events will be in
#'
#' From the data at an interim cut, predicts how long it will take to reach a
#' number of events, or how many there will be by a given time. The limits are
#' prediction limits: they allow for chance, and for the uncertainty of the
#' survival curve and of the rate of dropout.
#'
#' The curve is the default of [surv_smooth()], and dropout has a constant rate
#' \eqn{g} in each group. Under one curve, a subject who has been followed for
#' \eqn{s} has an event within a further \eqn{u} with the probability
#' \deqn{p = \int_s^{s+u} h(t) \frac{S(t)}{S(s)} e^{-g (t - s)} dt.}{
#' p = integral from s to s + u of h(t) S(t) / S(s) exp(-g (t - s)) dt.}
#' A future entrant starts at \eqn{s = 0}, later. The number of events is a sum
#' of independent Bernoulli variables, whose tail the saddlepoint gives. That is
#' averaged over the posterior's fixed curves, so no random numbers are used.
#' The method is that of Bagiella and Heitjan (2001), with a spline in place of
#' their exponential curve.
#'
#' With groups, each has its own curve and the events are summed. Entrants are
#' randomised in the proportions so far. For a blinded trial, use `~ 1`.
#'
#' Every ongoing subject is taken as followed up to the cut, and every event as
#' reported at once. Later entrants are taken to fare as the earlier ones did. A
#' forecast that reaches past the longest follow-up rests on the curve's `tail`.
#' If events are found at scheduled visits, give their spacing as `resolution`.
#' Otherwise an early forecast can take the rise or the lull around one visit
#' for a trend, and carry it on.
#'
#' @inheritParams surv_km
#' @param formula A formula such as `Surv(time, status) ~ arm`. Times run from
#'   each subject's entry, and each subject has one row.
#' @param weights Whole numbers: frequencies, looked up in `data`.
#' @param ... Arguments for [surv_smooth()], such as `tail` or `resolution`.
#' @param ongoing Logical, looked up in `data`: is the subject still followed at
#'   the cut? Others who are censored have dropped out.
#' @param events Numeric: totals to be reached, which include the events so far.
#' @param times Numeric or `difftime`: times after the cut; or with `cut`,
#'   dates. Give `events` or `times`. The default is some round times, up to the
#'   length of follow-up so far.
#' @param accrual Like `times`: when each further subject will enter.
#' @param cut Date: that of the data cut. With it, the result has dates.
#' @param time.unit String: what the data count in, which `cut` needs unless
#'   they are a `difftime`: `"days"`, `"months"` or `"years"`.
#' @param entry Dates or numbers, looked up in `data`: when each subject
#'   entered. The plot needs them to show when the events so far occurred. Dates
#'   need `cut`. For numbers, the cut is the end of the last follow-up.
#' @param conf.int Number: the level of the prediction limits.
#' @return A data frame, whose `estimate` is the median. With `events`, it has
#'   `events`, `estimate`, `conf.low` and `conf.high`: the wait from the cut,
#'   which is 0 for a total that has been reached. Dropout or a cure may keep a
#'   total from ever being reached. The attribute `never` has the probability of
#'   that. If it is high enough, a limit is `Inf`, and there is a warning.
#'
#'   With `times`, it has `time`, `estimate`, `conf.low` and `conf.high`: the
#'   total by then. Either has a [plot()][plot.saddlesurv_forecast].
#' @references Bagiella and Heitjan (2001). Predicting analysis times in
#'   randomized clinical trials. *Statistics in Medicine*.
#' @export
#' @examples
#' # The trial of ursodeoxycholic acid, as it stood in the middle of 1991
#' cut <- as.Date("1991-07-01")
#' trial <- merge(survival::udca1, survival::udca[c("id", "entry.dt")])
#' interim <- within(trial, {
#'   so_far <- as.numeric(cut - entry.dt)
#'   followed <- futime > so_far
#'   status[followed] <- 0
#'   futime <- pmin(futime, so_far)
#' })
#' forecast <- surv_forecast(Surv(futime, status) ~ 1, interim,
#'   ongoing = followed, events = c(50, 70),
#'   cut = cut, time.unit = "days", entry = entry.dt
#' )
#' forecast
#' plot(forecast)
surv_forecast <- function(
  formula,
  data,
  weights,
  subset,
  na.action,
  ...,
  ongoing,
  events = NULL,
  times = NULL,
  accrual = NULL,
  cut = NULL,
  time.unit = NULL,
  entry,
  conf.int = 0.95
) {
  call <- own_call(match.call(), quote(surv_forecast))
  check_forecast_call(call, ...names())
  if (!is.null(events) && !is.null(times)) {
    abort("`events` and `times` ask different questions. Give one of the two.")
  }
  conf.int <- check_level(conf.int)
  obs <- read_observations(call, environment(), parent.frame(), "right")
  calendar <- read_calendar(cut, time.unit, obs$unit)
  state <- list(
    cohorts = read_cohorts(obs),
    accrual = after_cut(accrual %||% numeric(), "accrual", calendar),
    seen = sum(subject_counts(obs)[is_event(obs)]),
    history = event_history(obs, calendar),
    calendar = calendar
  )
  steps <- new_fit(
    c("saddlesurv_km", "saddlesurv_step"),
    call,
    obs,
    standard_km(obs, conf.int, "relative")$steps,
    conf.int,
    robust = FALSE
  )
  background <- match("background", ...names(), 0L)
  state$fit <- if (
    background > 0L && inherits(...elt(background), "ratetable")
  ) {
    surv_smooth(steps, data, ..., time.unit = time.unit)
  } else {
    surv_smooth(steps, ...)
  }
  check_forecast_fit(state$fit)
  table <- if (is.null(events)) {
    forecast_totals(state, times)
  } else {
    forecast_waits(state, events)
  }
  structure(
    table,
    class = c("saddlesurv_forecast", "data.frame"),
    state = state
  )
}

#' @param state List: what `surv_forecast()` has read and fitted.
#' @param ... Either `more` events, or some `waits`.
#' @noRd
forecast_core <- function(state, ...) {
  core(
    "forecast",
    fit = state$fit,
    cohorts = state$cohorts,
    accrual = state$accrual,
    ...
  )
}

# Each row is a search of its own, over all the posterior's curves.
max_forecast_rows <- 10000L

#' @param times The user's `times`, of any type.
#' @inheritParams forecast_core
#' @noRd
forecast_totals <- function(state, times) {
  times <- times %||% pretty(c(0, max(last_times(state$fit))))[-1L]
  waits <- after_cut(times, "times", state$calendar, max_forecast_rows)
  totals <- lapply(forecast_core(state, waits = waits), `+`, state$seen)
  new_table(c(list(time = as_shown(waits, state$calendar)), totals))
}

#' @param events The user's `events`, of any type.
#' @inheritParams forecast_core
#' @noRd
forecast_waits <- function(state, events) {
  events <- check_numbers(
    events,
    "events",
    paste("up to", big(max_forecast_rows), "positive whole numbers"),
    function(x) {
      length(x) %in%
        seq_len(max_forecast_rows) &&
        all(is.finite(x), x >= 1, x %% 1 == 0)
    }
  )
  waits <- forecast_core(state, more = events - state$seen)
  is_open <- is.infinite(waits$conf.high)
  if (any(is_open)) {
    warn(
      never_note(events[is_open], waits$never[is_open]),
      " Enrol more subjects, with `accrual`, or aim for fewer `events`."
    )
  }
  structure(
    new_table(c(
      list(events = events),
      lapply(waits[value_columns], as_shown, state$calendar)
    )),
    never = stats::setNames(waits$never, events)
  )
}

#' @param events,never Double: totals, and the chance that each is not reached.
#' @noRd
never_note <- function(events, never) {
  chances <- paste(signif(never, 2L), "for", big(events), "events")
  paste0(
    "The total may never be reached. The probability of that is ",
    listing(chances, quote = FALSE),
    "."
  )
}

#' @rdname surv_forecast
#' @param x The result of `surv_forecast()`.
#' @param digits Number: significant digits to print.
#' @export
print.saddlesurv_forecast <- function(x, digits = 4, ...) {
  digits <- check_count(digits %||% 4, "digits", most = 22)
  state <- attr(x, "state")
  if (!is.null(state)) {
    total <- function(name) big(sum(unlist(lapply(state$cohorts, `[[`, name))))
    date <- state$calendar$cut
    asked <- if (is.null(date)) "Time from the cut to" else "Date of"
    writeLines(c(
      paste0(
        if (is.null(x[["events"]])) {
          "Total events"
        } else {
          paste(asked, "each total")
        },
        ": median and ",
        format(100 * state$fit$conf.int),
        "% prediction limits"
      ),
      strwrap(paste0(
        if (is.null(date)) "At the cut" else paste("On", date),
        sprintf(" there were %s events, ", big(state$seen)),
        sprintf("%s dropouts and ", total("dropouts")),
        sprintf("%s subjects in follow-up", total("weight")),
        if (length(state$accrual) > 0L) {
          sprintf(", with %s yet to enter", big(length(state$accrual)))
        },
        "."
      )),
      dropped_line(state$fit),
      tail_lines(state$fit),
      ""
    ))
  }
  print(tidy(x), digits = digits, row.names = FALSE)
  never <- attr(x, "never")[as.character(x[["events"]])]
  shown <- which(never >= 0.001)
  print_note(if (length(shown) > 0L) never_note(x$events[shown], never[shown]))
  invisible(x)
}

#' @rdname surv_forecast
#' @export
tidy.saddlesurv_forecast <- function(x, ...) {
  check_no_dots(...)
  new_table(c(x))
}
