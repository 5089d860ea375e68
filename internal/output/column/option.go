package column

// OptionPrefix begins the columns that repeat the options in the labels of solvers, as in option.memory. They are no costs.
const OptionPrefix = "option."
