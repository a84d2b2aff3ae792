# Compares the p-values of surv_test() with full enumeration, and rewrites the
# accuracy table of docs/inference.md. Run it from the project's root, with the
# package installed: Rscript scripts/study-rank.R

library(saddlesurv)
source("scripts/documents.R")
source("tests/testthat/helper-rank.R")
set.seed(1)

samples <- 100

design <- function(sizes, ratio = 3, censoring = 0.4, unit = 0, strata = 1) {
  mget(names(formals()))
}
designs <- list(
  `8 and 8` = design(c(8, 8)),
  `13 and 13` = design(c(13, 13), ratio = 2),
  `26 and 4` = design(c(26, 4)),
  `60 and 3` = design(c(60, 3)),
  `60 and 6` = design(c(60, 6)),
  `200 and 4` = design(c(200, 4)),
  `1000 and 3` = design(c(1000, 3)),
  `16 and 16, 2 strata` = design(c(16, 16), ratio = 2, strata = 2),
  `24 and 12, 12 strata` = design(c(24, 12), ratio = 2, strata = 12),
  `40 and 40, heavy ties` = design(c(40, 40), ratio = 2, unit = 1),
  `100 and 6, rare events` = design(c(100, 6), ratio = 6, censoring = 15),
  `70 and 50, rare events, ties` = design(c(70, 50), 3, 25, unit = 0.015),
  `90 and 60, rare events, ties, 5 strata` = design(c(90, 60), 3, 25, 0.06, 5)
)

# One sample's relative errors, or NULL unless its exact p-value is below 0.2.
errors_of <- function(design) {
  data <- do.call(two_arms, design[c("sizes", "ratio", "censoring", "unit")])
  data$site <- rep_len(seq_len(design$strata), nrow(data))
  test <- function(...) {
    formula <- Surv(time, status) ~ arm + strata(site)
    surv_test(formula, data, alternative = "greater", ...)
  }
  normal <- tryCatch(test(), saddlesurv_error = function(error) NULL)
  if (is.null(normal)) {
    return(NULL)
  }
  exact <- test(method = "saddlepoint", exact = TRUE)$p.value
  if (exact < 0.2) {
    default <- test(method = "saddlepoint")
    published <- test(method = "saddlepoint", exact = FALSE)
    found <- c(default$p.value, published$p.value, normal$p.value)
    c(abs(found / exact - 1), default$exact)
  }
}

percent <- function(share) {
  digits <- if (share < 0.1) 1 else 0
  paste0(formatC(100 * share, digits, format = "f", big.mark = ","), "%")
}

summarise <- function(design) {
  errors <- NULL
  while (NROW(errors) < samples) {
    errors <- rbind(errors, errors_of(design))
  }
  both <- function(k) {
    paste0(percent(median(errors[, k])), " (", percent(max(errors[, k])), ")")
  }
  data.frame(
    Default = both(1),
    Counted = paste(sum(errors[, 4])),
    "`exact = FALSE`" = both(2),
    Normal = both(3),
    check.names = FALSE
  )
}

table <- cbind(Groups = names(designs), do.call(rbind, Map(summarise, designs)))
write_section("docs/inference.md", "rank", markdown_table(table))
