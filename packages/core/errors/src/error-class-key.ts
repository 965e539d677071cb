/**
 * The static property under which an error class states a name that is unique to it. Two installed
 * copies of the class then count as one when handlers are chosen by class.
 */
export const errorClassKey: unique symbol = Symbol.for('tenon.errorClass')
