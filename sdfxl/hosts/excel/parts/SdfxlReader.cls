' Reads the arguments of one call: their values, and the layout of those that are references (see layout.py).
Option Explicit

Public MetUncalculated As Boolean

Private whole As Range
Private layout As String

' Value2, because Value rounds cells formatted as currency.
Public Function ValuesOf(argument As Variant) As Variant
    Dim used As Range, values As Variant
    If Not IsObject(argument) Then
        ValuesOf = argument
        Exit Function
    End If
    Set whole = argument
    If whole.Areas.Count > 1 Then Err.Raise 1001, "sdfxl", SdfxlPython.Say("an argument is several separate ranges; give one block of cells")
    If whole.Rows.Count = whole.Worksheet.Rows.Count Then
        Set used = whole.Worksheet.UsedRange
        Set whole = whole.Resize(used.Row + used.Rows.Count - 1, whole.Columns.Count)
    End If
    values = whole.Value2
    If IsUncalculated(values) Then MetUncalculated = True
    If Not MetUncalculated Then ReadLayout
    ValuesOf = values
End Function

' That of the last argument read, once.
Public Function TakeLayout() As String
    TakeLayout = layout
    layout = ""
End Function

' No formula gives an empty value, so one that shows it is waiting its turn.
Private Function IsUncalculated(values As Variant) As Boolean
    Dim formulas As Variant, r As Long, c As Long
    On Error GoTo Hidden
    If Not IsArray(values) Then
        If IsEmpty(values) Then IsUncalculated = whole.HasFormula
        Exit Function
    End If
    If Not IsNull(whole.HasFormula) Then
        If Not whole.HasFormula Then Exit Function
    End If
    formulas = whole.Formula
    For r = 1 To UBound(values, 1)
        For c = 1 To UBound(values, 2)
            If IsEmpty(values(r, c)) Then IsUncalculated = Left$$(formulas(r, c), 1) = "="
            If IsUncalculated Then Exit Function
        Next c
    Next r
Hidden:
End Function

Private Sub ReadLayout()
    Dim kind As Variant, r As Long
    layout = Join(Array(whole.Worksheet.Name, whole.Row - 1, whole.Column - 1, IIf(whole.Worksheet.Parent.Date1904, 1, 0)), vbTab)
    Describe whole, "format"
    If whole.Rows.Count = 1 Then Exit Sub
    For Each kind In Array("merged", "struck", "indent")
        Describe whole, kind
    Next kind
    For r = 1 To whole.Rows.Count
        If whole.Rows(r).EntireRow.Hidden Then Note "hidden", whole.Cells(r, 1), ""
    Next r
End Sub

' Excel gives Null for a property that varies within a block, which is then halved: a plain table costs few calls.
Private Sub Describe(ByVal block As Range, ByVal kind As String)
    Dim found As Variant, tall As Long, wide As Long
    tall = block.Rows.Count
    wide = block.Columns.Count
    Select Case kind
        Case "format": found = block.NumberFormat
        Case "struck": found = block.Font.Strikethrough
        Case "indent": found = block.IndentLevel
        Case "merged": found = block.MergeCells
    End Select
    If kind = "merged" And Not IsNull(found) And (tall > 1 Or wide > 1) Then
        If found Then found = Null
    End If
    If IsNull(found) Then
        If wide > 1 Then
            Describe block.Resize(tall, wide \ 2), kind
            Describe block.Cells(1, wide \ 2 + 1).Resize(tall, wide - wide \ 2), kind
        ElseIf tall > 1 Then
            Describe block.Resize(tall \ 2, 1), kind
            Describe block.Cells(tall \ 2 + 1, 1).Resize(tall - tall \ 2, 1), kind
        End If
    ElseIf kind = "format" Then
        If found <> "General" Then Note kind, block, Replace(found, vbLf, " ")
    ElseIf found Then
        If kind <> "merged" Then
            Note kind, block, CStr(CLng(found))
        ElseIf block.Row = block.MergeArea.Row And block.Column = block.MergeArea.Column Then
            Note kind, block.MergeArea, ""
        End If
    End If
End Sub

Private Sub Note(ByVal kind As String, ByVal block As Range, ByVal shown As String)
    Dim r As Long, c As Long
    r = block.Row - whole.Row
    c = block.Column - whole.Column
    layout = layout & vbLf & Join(Array(kind, r, c, r + block.Rows.Count - 1, c + block.Columns.Count - 1, shown), vbTab)
End Sub
