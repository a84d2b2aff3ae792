#' The scene of a sensitivity analysis for dependent censoring
#'
#' @param bounds Data frame, from `slud_bounds()`.
#' @param options List, from `plot_options()`.
#' @noRd
bounds_scene <- function(bounds, options) {
  rho <- vapply(attr(bounds, "rho"), format, "", digits = 3)
  grouping <- attr(bounds, "grouping")
  span <- c(min(0, bounds$time), max(bounds$time))
  x <- time_axis(span, bounds$time, attr(bounds, "unit"), options)
  bounds <- take(bounds, order(bounds$strata, bounds$time))
  bounds$strata <- droplevels(bounds$strata)
  stairs <- function(estimate, low = estimate, high = estimate) {
    table <- list(group = as.integer(bounds$strata), time = bounds$time)
    table[value_columns] <- list(estimate, low, high)
    staircase(table, rep(span[1L], nlevels(bounds$strata)), 1, x)
  }
  new_scene(
    stairs(bounds$estimate, bounds$lower, bounds$upper),
    key_subset(grouping, levels(bounds$strata)),
    options,
    x,
    quantities$survival$title,
    "probability",
    outline = list(
      stairs(bounds$peterson.lower),
      stairs(bounds$peterson.upper)
    ),
    note = function(groups) {
      paste0(
        "Band: rho from ",
        rho[1L],
        " to ",
        rho[2L],
        "\nDotted: Peterson's bounds"
      )
    }
  )
}
