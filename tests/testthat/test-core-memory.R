# Runs `code` in a new R process that has this package, and gives its output.
in_new_process <- function(code) {
  script <- withr::local_tempfile(fileext = ".R")
  writeLines(c("library(saddlesurv)", deparse(substitute(code))), script)
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"))
  system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE)
}

skip_unless_linux <- function() {
  skip_on_cran()
  skip_if_not(file.exists("/proc/self/status") && nzchar(Sys.which("prlimit")))
}

test_that("running out of address space is an R error, at any limit", {
  skip_unless_linux()
  outcomes <- in_new_process({
    set.seed(1)
    time <- rexp(3e5)
    group <- rep(1:2, length.out = 3e5)
    cause <- factor(sample(0:2, 3e5, TRUE))
    fits <- expression(
      surv_km(Surv(time) ~ group),
      surv_km(Surv(time / 2, time, time > 0.1), weights = time, start.time = 1),
      surv_smooth(Surv(time) ~ group),
      surv_hazard(Surv(time)),
      surv_slud(Surv(time, group == 1), rho = 2),
      surv_turnbull(Surv(time, time + 0.5, type = "interval2"), boot = 0),
      surv_incidence(Surv(time, cause)),
      surv_test(Surv(time) ~ group)
    )
    limit <- function(bytes) {
      system2("prlimit", c("--pid", Sys.getpid(), paste0("--as=", bytes, ":")))
    }
    for (fit in fits) {
      eval(fit)
      outcomes <- lapply(c(2, 8, 16, 32, 64, 128, 1024), function(spare) {
        job <- parallel::mcparallel({
          status <- grep("VmSize", readLines("/proc/self/status"), value = TRUE)
          limit(1024 * (as.double(gsub("\\D", "", status)) + 1024 * spare))
          tryCatch(is.list(eval(fit)), error = function(error) FALSE)
        })
        parallel::mccollect(job)[[1]]
      })
      # A process that was killed gives no outcome.
      cat(sum(lengths(outcomes)), outcomes[[7]], "\n")
      invisible(gc())
    }
  })
  expect_identical(outcomes, rep("7 TRUE ", 8))
})

test_that("a fit that R's own limit stops leaks nothing", {
  skip_unless_linux()
  outcome <- in_new_process({
    response <- Surv(rexp(4e6))
    resident <- function() {
      status <- grep("VmRSS", readLines("/proc/self/status"), value = TRUE)
      as.double(gsub("\\D", "", status)) / 1024
    }
    mem.maxVSize(gc()[2, 4] + 10)
    fails <- function() inherits(try(surv_km(response), TRUE), "try-error")
    failed <- replicate(3, fails())
    gc()
    before <- resident()
    failed <- c(failed, replicate(8, fails()))
    gc()
    cat(all(failed), resident() - before < 64, "\n")
  })
  expect_identical(outcome, "TRUE TRUE ")
})

test_that("a robust test needs memory for its clusters, and not for its rows", {
  skip_unless_linux()
  outcome <- in_new_process({
    rows <- seq_len(3e5)
    formula <- Surv(rows %% 7 + 1, rows %% 11 > 0) ~ I(rows %% 600)
    status <- grep("VmSize", readLines("/proc/self/status"), value = TRUE)
    bytes <- 1024 * (as.double(gsub("\\D", "", status)) + 1024^2)
    system2("prlimit", c("--pid", Sys.getpid(), paste0("--as=", bytes, ":")))
    test <- suppressWarnings(surv_test(formula, cluster = rows %% 997))
    cat(length(test$observed), "\n")
  })
  expect_identical(outcome, "600 ")
})
