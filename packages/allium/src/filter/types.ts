export type FilterValue = string | number | bigint | boolean;

/** A test of one field. Dots in `field` reach into nested objects. */
export type FilterCondition =
  | { readonly field: string; readonly operator: '=' | '!='; readonly value: FilterValue }
  | {
      readonly field: string;
      readonly operator: '>' | '>=' | '<' | '<=';
      readonly value: string | number | bigint;
    }
  | { readonly field: string; readonly operator: 'in'; readonly value: readonly FilterValue[] }
  | { readonly field: string; readonly operator: 'exists'; readonly value: boolean };

export interface FilterGroup {
  readonly op: 'AND' | 'OR';
  readonly conditions: readonly Filter[];
}

/** Allium's own filter object, in which a `bigint` may stand for an amount. */
export type Filter = FilterCondition | FilterGroup;
