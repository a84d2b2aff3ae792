# The polylines of a fit. Their curves run by stratum, and then by cause.

#' The polylines `curve`, `beneath` and `marks`
#'
#' @param fit A fit.
#' @param causes Character, from `shown_causes()`.
#' @param type String.
#' @param x List: the time axis.
#' @param options List, from `plot_options()`.
#' @noRd
fit_lines <- function(fit, causes, type, x, options) {
  stepped <- is_stepped(fit, type)
  lines <- list()
  if (stepped || type %in% step_types && options$steps) {
    steps <- as_polyline(step_curve(fit, type), causes)
    starts <- rep(start_times(fit), each = max(length(causes), 1L))
    opening <- estimator_of(fit)$opening(fit, type)
    stairs <- staircase(steps, starts, quantities[[type]]$start, x, opening)
    lines[[if (stepped) "curve" else "beneath"]] <- stairs
    lines$marks <- censor_marks(steps, x, options$mark.time)
  }
  if (!stepped) {
    lines$curve <- as_polyline(smooth_line(fit, type, x, options), causes)
  }
  lines
}

#' @param table Data frame, from `curve_table()`.
#' @inheritParams fit_lines
#' @noRd
as_polyline <- function(table, causes) {
  group <- curve_numbers(table, causes)
  columns <- c(list(group = group), table[!names(table) %in% key_columns])
  take(columns, order(group, na.last = NA, method = "radix"))
}

key_columns <- c("strata", "cause")

#' @inheritParams fit_lines
#' @noRd
smooth_line <- function(fit, type, x, options) {
  own <- own_span(fit, type)
  # Without a span, a kernel estimate stops where too few remain at risk.
  span <- if (!is.null(options$xlim) || x$limits[2L] > own[2L]) x$limits
  extra <- c(
    # Extrapolation begins and ends at these times.
    thin(last_times(fit), 50L),
    thin(unique(start_times(fit)), 50L),
    # The data's own times catch a fall too quick for an even grid.
    thin(fit$steps$time, 100L),
    if (x$log || is.null(span) && x$limits[2L] < own[2L]) {
      from_share(seq(0, 1, length.out = 200L), x)
    }
  )
  gridded_curve(fit, type, span, extra)
}

#' The points of the curves at their medians, and at the chosen times
#'
#' @inheritParams fit_lines
#' @noRd
guide_points <- function(fit, causes, type, options) {
  columns <- c("group", "time", "estimate")
  chosen <- if (length(options$guide.time) > 0L) {
    table <- prediction_table(fit, options$guide.time, type)
    as_polyline(table, causes)[columns]
  }
  medians <- if (options$guide.median) {
    quantity <- quantities[[type]]
    is_met <- !has_causes(fit) || quantity$causes == "incidence"
    if (is.null(quantity$median) || !is_met) {
      abort(
        "`guide.median` needs a plot of ",
        if (has_causes(fit)) {
          "the incidence"
        } else {
          "survival, its complement or the cumulative hazard"
        },
        ". Give the times as `guide.time`."
      )
    }
    table <- quantile(fit, 0.5)
    table$time <- table$estimate
    table$estimate <- quantity$median
    as_polyline(table, causes)[columns]
  }
  rbind(chosen, medians)
}
