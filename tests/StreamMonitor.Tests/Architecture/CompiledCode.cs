using Mono.Cecil;
using Mono.Cecil.Cil;

namespace StreamMonitor.Tests.Architecture;

/// <summary>Finds what a compiled type uses, whether or not its file has a using line for it.</summary>
internal static class CompiledCode
{
    /// <summary>
    /// The outermost types that a type refers to. Its nested types count as part of it, and those include what the compiler
    /// makes of its lambdas, iterators and async methods.
    /// </summary>
    public static IEnumerable<TypeReference> TypesUsedBy(TypeDefinition type) =>
        References(type).SelectMany(NamedTypes).Select(Outermost).DistinctBy(used => used.FullName);

    /// <summary>The constants and enum members of a type and its nested types, as <c>Type.Member</c>.</summary>
    public static IEnumerable<string> ConstantsOf(TypeDefinition type)
    {
        var own = type.Fields.Where(field => field.IsLiteral && !field.IsPrivate).Select(field => $"{type.Name}.{field.Name}");
        return own.Concat(type.NestedTypes.SelectMany(ConstantsOf));
    }

    private static IEnumerable<TypeReference?> References(TypeDefinition type) =>
    [
        type.BaseType,
        .. type.Interfaces.Select(implemented => implemented.InterfaceType),
        .. InConstraints(type),
        .. InAttributes(type),
        .. type.Fields.Select(field => field.FieldType),
        .. type.Fields.SelectMany(InAttributes),
        .. type.Properties.SelectMany(InAttributes),
        .. type.Methods.SelectMany(InMethod),
        .. type.NestedTypes.SelectMany(References),
    ];

    private static IEnumerable<TypeReference?> InMethod(MethodDefinition method) =>
    [
        .. InSignature(method),
        .. InConstraints(method),
        .. InAttributes(method),
        .. method.Parameters.SelectMany(InAttributes),
        .. method.HasBody ? InBody(method.Body) : [],
    ];

    private static IEnumerable<TypeReference?> InBody(MethodBody body) =>
    [
        .. body.Variables.Select(variable => variable.VariableType),
        .. body.ExceptionHandlers.Select(handler => handler.CatchType),
        .. body.Instructions.SelectMany(instruction => InOperand(instruction.Operand)),
    ];

    private static IEnumerable<TypeReference> InOperand(object? operand) => operand switch
    {
        TypeReference type => [type],
        FieldReference field => [field.DeclaringType, field.FieldType],
        GenericInstanceMethod method => [.. InSignature(method), .. method.GenericArguments],
        MethodReference method => InSignature(method),
        _ => [],
    };

    private static IEnumerable<TypeReference> InSignature(MethodReference method) =>
        [method.DeclaringType, method.ReturnType, .. method.Parameters.Select(parameter => parameter.ParameterType)];

    private static IEnumerable<TypeReference> InConstraints(IGenericParameterProvider owner) =>
        owner.GenericParameters.SelectMany(parameter => parameter.Constraints).Select(constraint => constraint.ConstraintType);

    private static IEnumerable<TypeReference> InAttributes(ICustomAttributeProvider owner)
    {
        foreach (var attribute in owner.CustomAttributes)
        {
            yield return attribute.AttributeType;

            var arguments = attribute.ConstructorArguments.Concat(attribute.Properties.Select(property => property.Argument));
            foreach (var type in arguments.Select(argument => argument.Value).OfType<TypeReference>())
            {
                yield return type;
            }
        }
    }

    /// <summary>Takes a type such as <c>List&lt;Alarm[]&gt;</c> apart into <c>List</c> and <c>Alarm</c>.</summary>
    private static IEnumerable<TypeReference> NamedTypes(TypeReference? type) => type switch
    {
        null or GenericParameter or FunctionPointerType => [],
        GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(NamedTypes)],
        TypeSpecification arrayOrReference => NamedTypes(arrayOrReference.ElementType),
        _ => [type],
    };

    private static TypeReference Outermost(TypeReference type) => type.IsNested ? Outermost(type.DeclaringType) : type;
}
