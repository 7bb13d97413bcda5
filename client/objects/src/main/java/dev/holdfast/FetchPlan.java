package dev.holdfast;

/** How much is fetched along with an object that the program touches. It affects only speed. */
public sealed interface FetchPlan {
  /** The default: more while a traversal uses what it gets, and less when it does not. */
  static FetchPlan adaptive() {
    return new Adaptive();
  }

  /** The object alone. */
  static FetchPlan one() {
    return new Cluster(1);
  }

  /** The object and all within so many references of it. */
  static FetchPlan depth(int references) {
    return new Depth(references);
  }

  /** The nearest so many objects. */
  static FetchPlan cluster(int objects) {
    return new Cluster(objects);
  }

  /** All that the object reaches, as far as the cache has room. */
  static FetchPlan whole() {
    return new Depth(Integer.MAX_VALUE);
  }

  /** See {@link #adaptive}. */
  record Adaptive() implements FetchPlan {}

  /** See {@link #depth}. */
  record Depth(int references) implements FetchPlan {
    public Depth {
      if (references < 0) {
        throw new HoldfastException("a fetch's depth is " + references + "; it must be 0 or more");
      }
    }
  }

  /** See {@link #cluster}. */
  record Cluster(int objects) implements FetchPlan {
    public Cluster {
      if (objects < 1) {
        throw new HoldfastException("a cluster's size is " + objects + "; it must be 1 or more");
      }
    }
  }
}
