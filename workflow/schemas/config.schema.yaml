$schema: https://json-schema.org/draft/2020-12/schema
description: >
  The workflow's configuration. config.yaml explains each key. A default here fills in what a config
  written for an earlier release leaves out.

$defs:
  count: &count {type: integer, minimum: 1}
  several: &several {type: integer, minimum: 2}
  positive: &positive {type: number, exclusiveMinimum: 0}
  rate: &rate {type: number, minimum: 0, maximum: 1}
  correlation: &correlation {type: number, exclusiveMinimum: -1, exclusiveMaximum: 1}
  budget: &budget {type: integer, minimum: 1, maximum: 10000}
  counts: &counts {type: array, items: *count, minItems: 1, uniqueItems: true}
  budgets: &budgets {type: array, items: *budget, minItems: 1, uniqueItems: true}
  sizes: &sizes {type: array, items: {type: integer, minimum: 20}, minItems: 1, uniqueItems: true}
  texts: &texts {type: array, items: {type: string}}
  whitening: &whitening {enum: [zca-cor, zca, pca, pca-cor, cholesky, standardize]}
  section: &section {type: object, additionalProperties: false}

<<: *section
required: [seed, data, designs, svs, oracle, simulation, baselines, decathlon, studies, comparison]
properties:
  seed: {type: integer, minimum: 0}
  data:
    <<: *section
    required: [folders, urls, timeout_seconds]
    properties:
      folders: *texts
      urls: {type: array, items: {type: string, pattern: "^https?://"}}
      timeout_seconds: *positive
  designs:
    <<: *section
    required: [J1, AR1]
    properties:
      J1:
        <<: *section
        required: [dimension, sigma, separation, correlations]
        properties:
          dimension: {type: integer, minimum: 3}
          sigma: *positive
          separation: {type: number, minimum: 0}
          correlations: {type: array, items: *correlation, minItems: 3, maxItems: 3}
      AR1:
        <<: *section
        required: [dimension, rho]
        properties:
          # Table 2 searches every subset of the variables.
          dimension: {type: integer, minimum: 2, maximum: 14}
          rho: *correlation
  svs:
    <<: *section
    required: [marginal_bandwidth, bandwidth_grid, n_runs, population_size, generations,
               crossover_rate, mutation_rate, elite_fraction, mutation]
    properties:
      marginal_bandwidth:
        anyOf: [{enum: [nrd, nrd0, lscv]}, {type: array, items: *positive, minItems: 1}]
      bandwidth_grid:
        type: [string, object]
        pattern: "^(scott|scott_scaled|wide)$"
        additionalProperties: false
        properties:
          low: {<<: *positive, default: 0.05}
          high: {<<: *positive, default: 2.0}
          count: {<<: *count, default: 25}
      n_runs: *count
      population_size: {type: integer, minimum: 2, multipleOf: 2}
      generations: *count
      crossover_rate: *rate
      mutation_rate: *rate
      elite_fraction: *rate
      mutation: {enum: [uniform, elite]}
  oracle:
    <<: *section
    required: [J1, AR1]
    properties: {J1: *sizes, AR1: *sizes}
  simulation:
    <<: *section
    required: [sizes, table_budgets, table_generations, figure_budget, selection_budgets]
    properties:
      sizes: *sizes
      table_budgets: *budgets
      table_generations: *counts
      figure_budget: *budget
      selection_budgets: *budgets
  baselines:
    <<: *section
    required: [fixed_bandwidth, ppde_max_ridges]
    properties: {fixed_bandwidth: *positive, ppde_max_ridges: *count}
  decathlon:
    <<: *section
    required: [reading, whitening, budget, crossover_rate, table_generations]
    properties:
      reading: {enum: [points, marks, all_marks]}
      whitening: *whitening
      budget: *budget
      crossover_rate: *rate
      table_generations: *counts
  datasets:
    type: [object, "null"]
    propertyNames: {type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$"}
    additionalProperties:
      <<: *section
      required: [path]
      properties:
        path: {type: string}
        columns: *texts
        whitening: *whitening
        budget: *budget
        drop_missing: {type: boolean}
        jitter: {type: boolean}
        sheet: {type: string}
        encoding: {type: string}
        decimal: {enum: [".", ","]}
        header_row: {type: integer, minimum: 0}
        delimiter: {type: string}
        rows: {type: string, pattern: "^([1-9][0-9]*)?:([1-9][0-9]*)?$"}
        missing: {type: array, items: {type: [string, number]}}
  studies:
    <<: *section
    required: [samples, shuffles, folds, test_runs, sensitivity_runs, decathlon_repeats, search_runs,
               theorems, budget]
    properties:
      samples: *several
      table_samples: {<<: *several, default: 40}
      fresh_samples: {<<: *count, default: 20}
      shuffles: *count
      folds: *several
      test_runs: *count
      sensitivity_runs: *count
      decathlon_sets: {<<: *several, default: 4000}
      decathlon_repeats: *several
      search_runs: *count
      theorems:
        <<: *section
        required: [sizes, repeats, dependence_repeats]
        properties: {sizes: *sizes, repeats: {type: integer, minimum: 3}, dependence_repeats: *several}
      budget:
        <<: *section
        required: [sizes, budgets, samples]
        properties: {sizes: *sizes, budgets: *budgets, samples: *several}
      power:
        <<: *section
        default: {}
        properties:
          strengths: {type: array, minItems: 1, uniqueItems: true, items: *rate, default: [0.1, 0.2, 0.4, 0.8]}
          samples: {<<: *count, default: 20}
      dimensions:
        <<: *section
        default: {}
        properties:
          variables: {<<: *counts, items: {type: integer, minimum: 3}, default: [5, 10, 20, 50, 100]}
          rows: {type: integer, minimum: 20, default: 250}
          budget: {<<: *budget, minimum: 2, default: 5}
          samples: {<<: *several, default: 30}
  comparison:
    <<: *section
    required: [simulated, real, simulated_rows, most_rows, folds, ablation_folds]
    properties:
      simulated:
        type: array
        uniqueItems: true
        minItems: 1
        items: {enum: [J1, AR1, blocks, heavy_tails]}
      real:
        type: array
        uniqueItems: true
        items:
          enum: [decathlon, iris, wine, breast_cancer, diabetes, elnino, fair, grunfeld,
                 macrodata, star98, statecrime]
      simulated_rows: {type: integer, minimum: 100}
      most_rows: {type: integer, minimum: 50}
      folds: *several
      ablation_folds: *count
      recovery_samples: {<<: *several, default: 40}
