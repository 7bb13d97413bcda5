package dev.holdfast.internal.client.tracking;

import java.lang.reflect.Method;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** One call on a real collection, or on a view of it. */
@SuppressWarnings("ArrayRecordComponent") // nothing compares calls
record CollectionCall(Object target, Method method, @Nullable Object[] arguments) {
  String name() {
    return method.getName();
  }

  /** Returns the first argument if it is an index. A list of integers has elements like it. */
  OptionalInt index() {
    return arguments.length > 0
            && arguments[0] instanceof Integer index
            && method.getParameterTypes()[0] == int.class
        ? OptionalInt.of(index)
        : OptionalInt.empty();
  }

  @Nullable Object run() throws ReflectiveOperationException {
    return method.invoke(target, arguments);
  }
}
