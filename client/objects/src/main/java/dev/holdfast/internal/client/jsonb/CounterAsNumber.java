package dev.holdfast.internal.client.jsonb;

import jakarta.json.bind.annotation.JsonbTypeAdapter;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Lets JSON-B read a counter. It writes one as it writes any {@link Number}. */
@JsonbTypeAdapter(CounterAdapter.class)
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface CounterAsNumber {}
